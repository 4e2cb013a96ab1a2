package scp

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"twinscp/internal/loop"
	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/presence"
	"twinscp/internal/multisim/subscriber"
	"twinscp/internal/ss7/anytime"
	"twinscp/internal/ss7/camel"
	"twinscp/internal/ss7/gsmmap"
	"twinscp/internal/ss7/tcap"
	"twinscp/internal/trace"
	"twinscp/statequery"
)

// session turns one CAP dialogue into a call's events, and carries out its instructions.
type session struct {
	service  *Service
	dialogue *tcap.Dialogue
	phase    camel.Phase

	call   *call // nil before InitialDP, and for a call that passes untouched
	timers [timers]loop.Timer
	query  *statequery.Query
	reads  []gsmmap.Pending

	tape        trace.Tape // of the record's current part, if there is one
	progress    trace.Progress
	id          trace.ID // of the record, once its first part is finished
	later, kept bool     // that part is finished, and was kept

	ringing   presence.Key  // while the SIP side is told of the call
	lastLeg   ownLeg        // the last Connect that may come back as a call
	connected time.Duration // when it was sent, in the loop's uptime
}

func (s *session) loop() *loop.Loop { return s.service.client.Stack.Loop }

// Indicate implements [tcap.Handler].
func (s *session) Indicate(in tcap.Indication) {
	for i := range in.Components {
		s.receive(&in.Components[i])
	}
	switch {
	case s.call == nil && !s.dialogue.Closed():
		err := errors.New("the dialogue began without InitialDP")
		s.malformed(err)
		camel.Abort(s.dialogue, camel.AbnormalProcessing)
		s.lost(err)
	case s.dialogue.Closed():
		s.lost(in.Err)
	}
}

func (s *session) lost(err error) {
	if s.handle(dialogueLost{err}); s.call == nil && err != nil {
		s.finishRecord(trace.Verdict{Outcome: trace.Failed, Because: err.Error()}, false)
	}
}

func (s *session) receive(c *tcap.Component) {
	reply := replied{op: camel.Op(c.Request.Code), leg: camel.Leg(c.Request.Ref)}
	switch c.Type {
	case tcap.Invoke:
		s.invoked(c)
		return
	case tcap.ReturnResult:
	case tcap.ReturnResultNotLast:
		return
	case tcap.ReturnError:
		reply.err = camel.Error(c.Code)
	case tcap.Timeout:
		reply.err = errSilent
	case tcap.Reject:
		// A reply that comes after its operation has timed out is not worth the call.
		late := c.Problem == tcap.UnrecognizedResultID || c.Problem == tcap.UnrecognizedErrorID
		if reply.err = c.Problem; c.Local && !late {
			s.refuse(*c, c.Problem)
			return
		}
	}
	if c.Request.Known {
		s.handle(reply)
	}
}

func (s *session) invoked(c *tcap.Component) {
	arg, err := camel.Decode(s.phase, c)
	if err == nil {
		err = s.perform(arg)
	}
	if err == nil {
		return
	}
	s.malformed(err)
	if problem, ok := errors.AsType[tcap.Problem](err); ok {
		s.refuse(c.Refuse(problem), err)
	} else {
		s.refuse(camel.UnexpectedComponentSequence.Answer(c), err)
	}
}

func (s *session) perform(arg camel.Argument) error {
	switch arg := arg.(type) {
	case *camel.InitialDP:
		if s.call != nil {
			return errors.New("a second InitialDP in one dialogue")
		}
		s.begin(arg)
	case *camel.EventReportBCSM:
		s.handle(reported{arg})
	case *camel.EntityReleased:
		s.handle(entityReleased{arg})
	case *camel.SpecializedResourceReport:
	default:
		return fmt.Errorf("%w: %v from a switch", tcap.UnrecognizedOperation, arg.Op())
	}
	return nil
}

func (s *session) malformed(err error) {
	s.service.client.Stack.Faults.Report(camel.FaultMalformed, fmt.Errorf("from %v: %w", s.dialogue.Peer, err))
}

// refuse sends an error or a reject in an End (14.1.2.2.1). The switch then applies its default call handling.
func (s *session) refuse(answer tcap.Component, why error) {
	s.dialogue.End(answer)
	s.lost(fmt.Errorf("a message from the switch was refused: %w", why))
}

func (s *session) begin(trigger *camel.InitialDP) {
	if s.dialogue.Closed() {
		return
	}
	var pass camel.Argument = &camel.Continue{}
	var because string
	var caller *subscriber.Group
	if settings := s.service.policy; isOutgoing(trigger) {
		caller, _ = s.service.directory.GroupOf(trigger.IMSI, settings.Plan.E164(trigger.Calling))
		pass, because = outgoing(trigger, caller, settings)
	} else {
		s.call, because = s.service.admit(trigger)
	}
	if s.call == nil {
		send{ops: []camel.Argument{pass}, end: true}.carryOut(s)
		s.recordPass(trigger, caller, because)
		return
	}
	s.progress = trace.NewProgress(s.call.facts.Group)
	s.service.sessions[s] = struct{}{}
	s.announce()
	s.handle(triggered{})
}

// announce tells the SIP side of the call, since a leg to a registered SIM may pass the application server as a new one.
func (s *session) announce() {
	p, facts, now := s.service.client.Presence, &s.call.facts, s.loop().Now()
	if p != nil && slices.ContainsFunc(facts.Group.SIMs, func(sim subscriber.SIM) bool { return p.Holds(presence.Registration(sim.MSISDN), now) }) {
		s.ringing = presence.Ringing(presence.RungOverCAP, facts.Group.Number, facts.Caller)
		p.Set(s.ringing, "", now.Add(presence.RingingTime))
	}
}

func (s *session) withdraw() {
	if s.ringing.Kind != 0 {
		s.service.client.Presence.End(s.ringing)
		s.ringing = presence.Key{}
	}
}

func (s *session) handle(e event) {
	if s.call == nil || s.call.stage == over {
		return
	}
	instructions := s.call.handle(e, s.service.instructions)
	s.service.instructions = nil
	s.recordProgress()
	for _, instruction := range instructions {
		instruction.carryOut(s)
	}
	clear(instructions)
	s.service.instructions = instructions[:0]
	if s.call.connected() && !s.later {
		s.finishRecord(s.call.verdict, true)
		s.withdraw()
	}
	switch {
	case s.call.stage == over:
		s.finish()
	case s.call.stage == talking && s.service.drained != nil:
		s.handle(nodeStopping{})
	}
}

func (s *session) finish() {
	for i := range s.timers {
		s.loop().Stop(&s.timers[i])
	}
	if s.query != nil {
		s.query.Cancel()
	}
	for _, read := range s.reads {
		read.Cancel()
	}
	s.forgetLeg()
	s.withdraw()
	delete(s.service.sessions, s)
	s.finishRecord(s.call.verdict, false)
	s.service.checkDrained()
}

func (s *session) forgetLeg() {
	if s.lastLeg != (ownLeg{}) && s.service.ownLegs[s.lastLeg] == s {
		delete(s.service.ownLegs, s.lastLeg)
	}
}

func (i send) carryOut(s *session) {
	components := make([]tcap.Component, 0, 4)
	for _, op := range i.ops {
		components = append(components, camel.Invoke(s.dialogue, op, i.leg))
		if s.ringing.Kind != 0 && (op.Op() == camel.OpInitiateCallAttempt || op.Op() == camel.OpConnect) { // a later stage's leg may come back too
			s.announce()
		}
		if connect, ok := op.(*camel.Connect); ok && !i.end && !connect.Redirecting.IsZero() && connect.Redirection.Counter == 0 {
			s.forgetLeg()
			s.lastLeg, s.connected = ownLeg{s.call.facts.Caller, number.E164(connect.Destination.Digits)}, s.loop().Uptime()
			s.service.ownLegs[s.lastLeg] = s
		}
	}
	switch {
	case i.end:
		s.dialogue.End(components...)
	case i.expendable:
		s.dialogue.TryContinue(components...)
	default:
		s.dialogue.Continue(components...)
	}
}

func (i abort) carryOut(s *session) { camel.Abort(s.dialogue, i.reason) }

func (i startTimer) carryOut(s *session) {
	s.loop().Start(&s.timers[i.timer], i.after, func() { s.handle(expired{i.timer}) })
}

func (i queryStates) carryOut(s *session) {
	request := statequery.Request{SIMs: s.call.facts.Group.SIMs, Ask: i.ask, Deadline: s.service.settings.StateDeadline, Observer: s}
	s.query = statequery.Start(s.service.client, request, func(answers []statequery.Answer) {
		s.query = nil
		s.progress.Queried(i.ask, answers)
		s.handle(statesFound{statequery.States(answers)})
	})
}

func (i readService) carryOut(s *session) {
	request := anytime.Request{SIM: s.call.facts.Group.SIMs[i.SIM], Timeout: anytime.CallReadTimeout, Observer: s}
	s.reads = append(s.reads, s.service.client.Read(request, i.Service, func(service gsmmap.Service, err error) {
		s.handle(serviceRead{i.Read, service, err})
	}))
}
