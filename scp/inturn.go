package scp

import (
	"cmp"
	"math/bits"

	"twinscp/internal/multisim/policy"
	"twinscp/internal/ss7/camel"
	"twinscp/internal/trace"
	"twinscp/rules"
)

// Ringing in turn, for a switch without call party handling and for calls that are not speech: leg 2 goes to one SIM after another.

func (c *call) ringInTurn(one rules.SIMSet) {
	next := bits.TrailingZeros8(uint8(one))
	c.current, c.legs[next].state = next, ringing
	on := camel.CalledLeg
	// A failure disarms the leg's events, so they are armed before every attempt.
	c.send(legOf(next),
		&camel.RequestReportBCSMEvent{Events: []camel.BCSMEvent{
			{Type: camel.TBusy, Mode: camel.Interrupted, Leg: on},
			c.noAnswerEvent(camel.TNoAnswer, camel.Interrupted, on),
			{Type: camel.TAnswer, Mode: c.answerMode(), Leg: on},
			abandonEvent,
		}},
		c.routeTo(next))
	c.stage = ringingInTurn
	c.do(startTimer{stageTimer, c.applicationTimer() + 3*reportGrace})
}

// answerMode interrupts the answer only to arm the hang-up, which cannot be done while the switch is merely monitoring (11.27.2.1).
func (c *call) answerMode() camel.MonitorMode {
	if c.settings.StayInCall {
		return camel.Interrupted
	}
	return camel.NotifyAndContinue
}

// routeTo sends leg 2 to a SIM. Connect cannot suppress the T-CSI, so the leg may trigger the service again.
// If that would be a call to the group, the leg is redirected from the shared number, by which any node knows it for ours.
func (c *call) routeTo(sim int) camel.Argument {
	group, treatment := c.facts.Group, toSIM
	if c.trigger.Phase == camel.Phase2 {
		treatment.Interaction = camel.Interaction{}
	}
	switch to := group.SIMs[sim].MSISDN; {
	case to != c.called || c.anyLeg(gone):
		connect := &camel.Connect{Destination: to.Number(), Treatment: treatment}
		if to == group.Number || c.settings.OwnNumbersCallGroup {
			connect.Redirecting = group.Number.Number()
		}
		return connect
	case c.trigger.Phase == camel.Phase2: // the call is on its way there already
		return &camel.Continue{}
	}
	return &camel.ContinueWithArgument{Treatment: treatment}
}

func (c *call) turnReported(report *camel.EventReportBCSM) {
	result, failed := c.failure(report)
	switch {
	case report.Type == camel.TAnswer:
		var answeredBy string
		if c.legs[c.current] = (leg{answered, policy.LegAnswered}); report.Forwarded { // leg 2 cannot be routed again once it is answered
			c.legs[c.current].result, answeredBy = policy.LegForwarded, cmp.Or(report.Destination.String(), "another number")
		}
		if report.Notified {
			c.established(answeredBy)
		} else {
			c.established(answeredBy, &camel.Continue{})
		}
	case failed && report.Notified:
		c.legs[c.current] = leg{gone, result}
		c.conclude(trace.Verdict{Outcome: trace.Failed, Because: "the switch did not wait for instructions after a leg failed"})
		c.end()
	case failed:
		c.legs[c.current] = leg{gone, result}
		c.proceed()
	}
}

// turnReplied takes an error, since the operations of ringing in turn have no results.
func (c *call) turnReplied(e replied) {
	switch {
	case e.leg != legOf(c.current):
	case e.op == camel.OpRequestReportBCSMEvent: // the SIM can still ring, unwatched
		c.conclude(trace.Verdict{Outcome: trace.Continued, Because: "the switch refused to report on the call, so one SIM rang alone"})
		c.end(c.routeTo(c.current))
	default:
		c.legs[c.current] = leg{gone, policy.LegRefused}
		c.proceed()
	}
}
