package bench

import (
	"cmp"
	"fmt"
	"time"

	"twinscp/internal/lab/network"
	"twinscp/internal/loop"
	"twinscp/internal/multisim/ss"
	"twinscp/internal/ss7/camel"
	"twinscp/internal/ss7/sccp"
	"twinscp/internal/ss7/tcap"
	"twinscp/rules"
)

const (
	offered = camel.CallPartyHandling | camel.CanSplitLeg | camel.CanEntityReleased | camel.CanDFCWithArgument
	// stride is a prime that takes the calls all over the groups, so that no cache holds them.
	stride = 1_000_003
)

// call is the switch's side of one call. It holds what the SCP does against the group's script.
type call struct {
	*script
	network  *standIn
	group    int
	began    time.Duration
	dialogue *tcap.Dialogue
	timer    loop.Timer

	legs           [3]camel.Leg
	rung, released rules.SIMSet
	setUp          bool
	routed, passed bool
	wrong          string
}

func (n *standIn) place() {
	n.placed, n.open, n.settingUp = n.placed+1, n.open+1, n.settingUp+1
	c := &call{network: n, group: int(int64(n.placed) * stride % int64(n.groups)), began: n.loop.Uptime()}
	c.script = &mix[c.group%len(mix)]
	c.dialogue, _ = n.stack.Open(camel.Protocol, camel.Phase4.Context(), sccp.CAP, sccp.TitleAddress(network.SCPTitle, sccp.CAP), c) // the stack has no limit
	c.dialogue.Via = node(n.placed % n.nodes).pointCode()
	c.dialogue.Begin(nil, camel.Invoke(c.dialogue, &camel.InitialDP{
		Phase: camel.Phase4, ServiceKey: 1, Event: camel.TermAttemptAuthorized, Offered: offered, BasicService: ss.Telephony,
		Called: numberOf(c.group, 0).Number(), Calling: network.Stranger.Number(), MSC: n.stack.Title().Number(),
	}, 0))
}

// Indicate implements [tcap.Handler].
func (c *call) Indicate(in tcap.Indication) {
	for i := range in.Components {
		c.perform(&in.Components[i])
	}
	if in.Err != nil {
		c.wrong = in.Err.Error()
	}
	if c.dialogue.Closed() {
		c.end()
	}
}

func (c *call) perform(invoke *tcap.Component) {
	switch camel.Op(invoke.Code) {
	case camel.OpRequestReportBCSMEvent, camel.OpResetTimer, camel.OpConnectToResource, camel.OpPlayAnnouncement, camel.OpDFCWithArgument:
		return // the lab's tests check these
	default:
	}
	arg, err := camel.Decode(camel.Phase4, invoke)
	switch arg := arg.(type) {
	case *camel.InitiateCallAttempt:
		if group, sim := parse(arg.Destination); c.expect(group == c.group && sim < len(c.legs), "a leg went to a stranger") {
			c.legs[sim] = arg.Leg
			c.dialogue.Continue(invoke.Result(&camel.InitiateCallAttemptRes{Offered: offered}))
		}
	case *camel.ContinueWithArgument:
		if c.rung |= c.simOn(arg.Leg); !c.setUp && c.rung == c.ring {
			c.isSetUp()
			c.network.loop.Start(&c.timer, c.network.ringTime, c.react)
		}
	case *camel.DisconnectLeg:
		c.released |= c.simOn(arg.Leg)
		c.dialogue.Continue(invoke.Result(nil))
	case *camel.MoveLeg:
		winner := c.simOn(arg.Leg)
		c.routed = c.expect(c.answers > 0 && winner == 1<<(c.answers-1) && c.released == c.ring&^winner, "the wrong legs were kept")
		c.dialogue.Continue(invoke.Result(nil))
	case *camel.Connect:
		group, last := parse(arg.Destination)
		c.routed = c.expect(group == c.group && c.answers == 0 && last == targets[c.forwarded], "it was forwarded to the wrong number")
	case *camel.Continue:
		c.passed = true
	default:
		c.wrong = fmt.Sprintf("unexpected %v (%v)", camel.Op(invoke.Code), err)
	}
}

func (c *call) expect(right bool, otherwise string) bool {
	if !right {
		c.wrong = otherwise
	}
	return right
}

func (c *call) simOn(leg camel.Leg) rules.SIMSet {
	for sim, l := range c.legs {
		if l == leg && l != 0 {
			return 1 << sim
		}
	}
	return 0
}

// isSetUp marks the moment when all that are to ring do, or the call is routed.
func (c *call) isSetUp() {
	if n := c.network; !c.setUp {
		c.setUp, n.settingUp = true, n.settingUp-1
		n.tally.delays = append(n.tally.delays, n.loop.Uptime()-c.began)
		n.loop.Post(n.refill)
	}
}

func (c *call) react() {
	for sim, leg := range c.legs {
		if sim+1 == c.answers {
			c.dialogue.Continue(camel.Invoke(c.dialogue, &camel.EventReportBCSM{Type: camel.OAnswer, Leg: leg}, 0))
		} else if c.answers == 0 {
			c.dialogue.Continue(camel.Invoke(c.dialogue, &camel.EventReportBCSM{Type: camel.ONoAnswer, Leg: leg, Notified: true}, 0))
		}
	}
}

func (c *call) end() {
	c.isSetUp()
	c.network.loop.Stop(&c.timer)
	c.network.open--
	switch t := c.network.tally; {
	case c.wrong == "" && c.routed && c.rung == c.ring:
		t.good++
	case c.wrong == "" && c.passed && c.rung == 0:
		t.passed++
	default:
		t.failed++
		t.firstFailure = cmp.Or(t.firstFailure, fmt.Sprintf("%s, with SIMs %v rung: %s", numberOf(c.group, 0), c.rung, cmp.Or(c.wrong, "it ended too soon")))
	}
}
