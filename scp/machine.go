package scp

import (
	"errors"
	"fmt"
	"time"

	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/policy"
	"twinscp/internal/ss7/camel"
	"twinscp/internal/ss7/gsmmap"
	"twinscp/internal/trace"
	"twinscp/rules"
)

// stage is where an incoming call is.
//
//	querying --> ringingTogether --> freeingCaller --> joining --> talking --> over
//	    |              |                                              ^
//	    |              +--> clearing --> awaitingProfile --> over     |
//	    |                                      ^                      |
//	    +------> ringingInTurn ----------------+----------------------+
//
// A forwarding to one of the group's SIMs leads back to ringing. A stage with nothing to wait for is passed over.
// Without StayInCall, parting stands in the place of talking.
// The caller or the switch can end the call in any stage.
type stage uint8

const (
	querying        stage = iota // for the SIMs' states and the profile
	ringingTogether              // every chosen SIM has a leg of its own
	clearing                     // nobody answered, and the last legs are being disconnected
	awaitingProfile              // nobody answered, and the forwarding is still being read
	freeingCaller                // a SIM answered, and leg 2 is being disconnected to make room for it
	joining                      // its leg is being moved to the caller
	ringingInTurn                // leg 2 goes to one SIM after another
	parting                      // the winner has been joined, and the dialogue ends once the other legs are confirmed gone
	talking                      // only with StayInCall
	over
)

// call is the state machine of one incoming call. It takes events and returns instructions, and has no socket, store or clock.
type call struct {
	settings *Settings
	trigger  trigger
	called   number.E164 // the group's number that leg 2 is on its way to
	version  int         // of the table, which stays the one that the call began with

	facts    policy.Call
	row      rules.Decision // the table's first answer
	ringTime time.Duration
	legs     [rules.MaxSIMs]leg
	current  int           // the SIM that won, or whose turn it is
	verdict  trace.Verdict // until there is one, it has the notes of policy's last decision

	// These lie together to save padding, since a node may hold 200,000 calls.
	stage   stage
	stages  rules.Stages // of the row
	overdue bool         // the deadline for the profile has passed
	tone    bool

	out []instruction
}

// trigger is what a call needs of its InitialDP later on.
type trigger struct {
	Phase       camel.Phase
	Offered     camel.Functionalities
	Redirection camel.Redirection
	// FirstCalled is the number that an earlier diversion began at, if that is known.
	FirstCalled number.Number
}

// event is something that happened to a call.
type event interface{ happen(*call) }

type (
	triggered   struct{}
	statesFound struct{ states []rules.State }
	serviceRead struct {
		policy.Read
		found gsmmap.Service
		err   error
	}
	reported       struct{ *camel.EventReportBCSM }
	entityReleased struct{ *camel.EntityReleased }
	// replied is the result of one of our operations, or with err its failure.
	replied struct {
		op  camel.Op
		leg camel.Leg
		err error
	}
	expired      struct{ timer timer }
	dialogueLost struct{ err error } // nil if the switch ended it in good order
	nodeStopping struct{}
)

// instruction is something that a call needs done.
type instruction interface{ carryOut(*session) }

type (
	// send is one TCAP message. After an operation fails, the switch drops the rest of its message
	// (14.1.1.2), so operations share one only if the later ones depend on the earlier.
	send struct {
		ops []camel.Argument
		leg camel.Leg // comes back with their replies
		end bool
		// expendable is a message that the next one can stand in for, so the call outlives a link that is down for a moment.
		expendable bool
	}
	abort       struct{ reason camel.AbortReason }
	queryStates struct{ ask rules.SIMSet }
	readService struct{ policy.Read }
	startTimer  struct {
		timer timer
		after time.Duration
	}
)

// timer names one of a call's two timers. Each is ignored in the stages that have no use for it.
type timer uint8

const (
	keepAliveTimer timer = iota // until the next ResetTimer or ActivityTest
	stageTimer                  // until the profile or an answer is overdue
	timers
)

// handle appends the instructions that follow from e.
func (c *call) handle(e event, out []instruction) []instruction {
	if c.out = out; c.stage != over {
		e.happen(c)
	}
	out, c.out = c.out, nil
	return out
}

func (c *call) do(i instruction) { c.out = append(c.out, i) }

func (c *call) send(leg camel.Leg, ops ...camel.Argument) { c.do(send{ops: ops, leg: leg}) }

// end closes the dialogue with its last operations.
func (c *call) end(ops ...camel.Argument) {
	c.do(send{ops: ops, end: true})
	c.stage = over
}

func (c *call) connected() bool { return c.stage == parting || c.stage == talking }

// conclude records how the call came out. Nothing that happens after the answer changes that.
func (c *call) conclude(v trace.Verdict) {
	if !c.connected() {
		v.Notes = c.verdict.Notes
		c.verdict = v
	}
}

func (e reported) happen(c *call) {
	switch {
	case e.Leg == camel.CallingLeg:
		c.partyGone(callerGone, e.Notified)
	case e.Type == camel.TDisconnect:
		c.partyGone(calledGone, e.Notified)
	case c.stage == ringingInTurn:
		c.turnReported(e.EventReportBCSM)
	case c.simOn(e.Leg) >= 0:
		c.legReported(c.simOn(e.Leg), e.EventReportBCSM)
	}
}

func (e replied) happen(c *call) {
	switch {
	case errors.Is(e.err, errSilent) && c.connected() && c.simOn(e.leg) >= 0 && e.op == camel.OpDisconnectLeg: // an abort might cost the call
		c.legs[c.simOn(e.leg)].state = gone
		c.settleIfAllGone()
	case errors.Is(e.err, errSilent) && e.op != camel.OpInitiateCallAttempt:
		c.switchSilent()
	case c.stage == ringingInTurn:
		c.turnReplied(e)
	case e.op == camel.OpConnectToResource:
		c.tone = false
	case e.leg == camel.CalledLeg:
		c.callerFreed(e.err)
	case c.simOn(e.leg) >= 0:
		c.legReplied(c.simOn(e.leg), e)
	}
}

func (e expired) happen(c *call) {
	switch {
	case e.timer == keepAliveTimer:
		c.keepAlive()
	case c.stage == querying:
		c.overdue = true
		c.proceedIfReady()
	case c.stage == ringingTogether:
		c.ringingTimedOut()
	case c.stage == ringingInTurn:
		c.switchSilent()
	}
}

func (e dialogueLost) happen(c *call) {
	if e.err == nil {
		c.conclude(callerGone)
	} else {
		c.conclude(trace.Verdict{Outcome: trace.Failed, Because: e.err.Error()})
	}
	c.stage = over
}

// happen leaves an established call to the switch. One that is being set up goes on.
func (nodeStopping) happen(c *call) {
	if c.stage == talking {
		c.end(c.watchHangUp(camel.Transparent))
	}
}

var errSilent = errors.New("the switch fell silent")

var (
	callerGone = trace.Verdict{Outcome: trace.Abandoned, Because: "the caller hung up"}
	calledGone = trace.Verdict{Outcome: trace.Released, Because: "the SIM that answered hung up before it was connected", Cause: camel.NormalClearing}
)

// partyGone clears whatever is left. Legs in other segments outlive the caller unless the SCP releases them.
func (c *call) partyGone(v trace.Verdict, notified bool) {
	c.conclude(v)
	if notified && (c.stage == ringingInTurn || c.connected()) && !c.anyLeg(disconnecting, insisting) {
		c.end()
	} else {
		c.end(&camel.ReleaseCall{Cause: camel.NormalClearing})
	}
}

func (c *call) switchSilent() {
	c.conclude(trace.Verdict{Outcome: trace.Failed, Because: errSilent.Error()})
	c.do(abort{camel.ApplicationTimerExpired})
	c.stage = over
}

// keepAlive holds off Tssf while the caller's segment waits, and checks that an established call still exists.
func (c *call) keepAlive() {
	switch c.stage {
	case ringingInTurn, parting: // the switch is not waiting
	case talking:
		c.send(0, &camel.ActivityTest{})
		c.do(startTimer{keepAliveTimer, c.settings.ActivityTest})
	default:
		c.do(send{ops: []camel.Argument{c.resetTimer()}, expendable: true})
	}
}

func (c *call) resetTimer() *camel.ResetTimer {
	c.do(startTimer{keepAliveTimer, c.settings.KeepAlive})
	reset := &camel.ResetTimer{Seconds: int32(c.settings.Tssf / time.Second)}
	if c.trigger.Phase == camel.Phase4 {
		reset.Segment = camel.InitialSegment
	}
	return reset
}

// established ends the dialogue with the last operations, so that the call does not depend on the SCP, unless the switch needs it to stay.
// answeredBy is where the network forwarded the winner's leg, if it did.
func (c *call) established(answeredBy string, ops ...camel.Argument) {
	if answeredBy == "" {
		c.conclude(trace.Verdict{Outcome: trace.Answered, SIM: c.current + 1})
	} else {
		c.conclude(trace.Verdict{Outcome: trace.Forwarded, To: answeredBy, Because: fmt.Sprintf("the network of SIM %d forwarded its leg", c.current+1)})
	}
	switch {
	case c.settings.StayInCall:
		c.send(0, c.watchHangUp(camel.Interrupted))
		if len(ops) > 0 {
			c.send(0, ops...)
		}
		c.do(startTimer{keepAliveTimer, c.settings.ActivityTest})
		c.stage = talking
	case c.facts.Forks() && c.anyLeg(disconnecting, insisting): // the switch may yet refuse, and has to be asked again
		c.send(0, ops...)
		c.stage = parting
	case c.facts.Forks():
		c.leave(ops...)
	default:
		c.end(ops...)
	}
}

// leave ends the dialogue of a call whose winner has been joined.
func (c *call) leave(ops ...camel.Argument) {
	c.end(append(ops, disarm(abandonEvent, camel.BCSMEvent{Type: camel.ODisconnect, Leg: legOf(c.current)}))...)
}

// disarm takes the switch from monitoring to idle, the only state in which it expects a TC-END (14.1.1.2).
// It goes after the operation that resumes the call, which its failure then cannot drop.
func disarm(events ...camel.BCSMEvent) *camel.RequestReportBCSMEvent {
	for i := range events {
		events[i].Mode = camel.Transparent
	}
	return &camel.RequestReportBCSMEvent{Events: events}
}

func (c *call) watchHangUp(mode camel.MonitorMode) *camel.RequestReportBCSMEvent {
	called := camel.BCSMEvent{Type: camel.TDisconnect, Mode: mode, Leg: camel.CalledLeg}
	if c.facts.Forks() {
		called.Type, called.Leg = camel.ODisconnect, legOf(c.current)
	}
	return &camel.RequestReportBCSMEvent{Events: []camel.BCSMEvent{{Type: camel.TDisconnect, Mode: mode, Leg: camel.CallingLeg}, called}}
}
