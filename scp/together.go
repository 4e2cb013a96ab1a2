package scp

import (
	"errors"

	"twinscp/internal/multisim/policy"
	"twinscp/internal/ss7/camel"
	"twinscp/internal/trace"
	"twinscp/rules"
)

// Ringing in parallel, with phase 4's call party handling. Every SIM gets a new leg in a segment of its
// own. Leg 2 stays at the trigger, because MoveLeg is refused once it has been routed (11.22.2.1).

const (
	firstLeg     camel.Leg     = 3
	firstSegment camel.Segment = 2
)

func legOf(sim int) camel.Leg { return firstLeg + camel.Leg(sim) }

// simOn returns the SIM that a leg goes to, or -1.
func (c *call) simOn(l camel.Leg) int {
	if sim := int(l) - int(firstLeg); sim >= 0 && sim < len(c.legs) && c.legs[sim].state != unused && c.facts.Forks() {
		return sim
	}
	return -1
}

func (c *call) ringTogether(sims rules.SIMSet, staged bool) {
	c.stage = ringingTogether
	c.send(0, &camel.RequestReportBCSMEvent{Events: []camel.BCSMEvent{abandonEvent}}, c.resetTimer())
	if tone := c.settings.RingTone; tone != nil && !c.tone && c.trigger.Offered.Has(camel.CanDFCWithArgument) { // or it could not be stopped
		c.tone = true
		c.send(0, &camel.ConnectToResource{Segment: camel.InitialSegment}, tone)
	}
	for i := range sims.All() {
		c.legs[i].state = creating
		c.send(legOf(i), &camel.InitiateCallAttempt{
			Destination: c.facts.Group.SIMs[i].MSISDN.Number(), Leg: legOf(i), Segment: firstSegment + camel.Segment(i),
			SCF: c.settings.title.Number(), SuppressTCSI: true,
		})
	}
	limit := c.ringTime
	if staged { // the next stage is ours to start on time, and the switch's timer must not come first
		c.ringTime = 0
	} else if limit == 0 || limit >= c.applicationTimer() { // the switch will time the legs itself
		limit = c.applicationTimer() + reportGrace
	}
	c.do(startTimer{stageTimer, limit})
}

// startLeg arms the events that 11.21.1 requires, and lets the leg go.
func (c *call) startLeg(sim int) {
	on, notify := legOf(sim), camel.NotifyAndContinue
	c.legs[sim].state = ringing
	c.send(on,
		&camel.RequestReportBCSMEvent{Events: []camel.BCSMEvent{
			{Type: camel.OAnswer, Mode: camel.Interrupted, Leg: on},
			{Type: camel.RouteSelectFailure, Mode: notify, Leg: on},
			{Type: camel.OCalledPartyBusy, Mode: notify, Leg: on},
			c.noAnswerEvent(camel.ONoAnswer, notify, on),
			{Type: camel.ODisconnect, Mode: notify, Leg: on},
		}},
		&camel.ContinueWithArgument{Leg: on, Treatment: toSIM})
}

func (c *call) legReplied(sim int, e replied) {
	switch state := c.legs[sim].state; {
	case e.op == camel.OpDisconnectLeg && e.err != nil && !errors.Is(e.err, camel.UnknownLegID) && state == disconnecting:
		c.disconnect(sim, c.legs[sim].result, camel.NormalUnspecified)
		c.legs[sim].state = insisting
	case e.op == camel.OpDisconnectLeg: // unknownLegID only says that the leg went first. A second refusal is not worth the call
		c.legs[sim].state = gone
		c.settleIfAllGone()
	case state == answered:
		c.winnerReplied(e)
	case e.err == nil && state == creating:
		c.startLeg(sim)
	case e.err != nil && state == creating:
		c.legFailed(sim, policy.LegRefused, errors.Is(e.err, errSilent))
	case e.err != nil && state == ringing:
		c.legFailed(sim, policy.LegRefused, true)
	}
}

func (c *call) legReported(sim int, report *camel.EventReportBCSM) {
	result, failed := c.failure(report)
	switch state := c.legs[sim].state; {
	case state == ringing && report.Type == camel.OAnswer && report.Forwarded: // a voicemail, in a network that ignores the ban
		c.legFailed(sim, policy.LegForwarded, true)
	case state == ringing && report.Type == camel.OAnswer:
		c.win(sim)
	case state == ringing && failed:
		c.legFailed(sim, result, !report.Notified)
	case state == answered && failed:
		c.partyGone(calledGone, report.Notified)
	}
}

func (e entityReleased) happen(c *call) {
	lost := e.Leg
	if lost == 0 && e.Segment >= firstSegment {
		lost = legOf(int(e.Segment - firstSegment))
	}
	switch sim := c.simOn(lost); {
	case lost < firstLeg, sim >= 0 && c.legs[sim].state == answered:
		c.conclude(trace.Verdict{Outcome: trace.Failed, Because: "the switch lost a part of the call", Cause: camel.TemporaryFailure})
		c.end(&camel.ReleaseCall{Cause: camel.TemporaryFailure})
	case sim >= 0 && c.legs[sim].alive():
		c.legFailed(sim, policy.LegRefused, false)
	}
}

// legFailed ends a leg. If the switch may still hold it, it is owed a DisconnectLeg.
func (c *call) legFailed(sim int, result policy.LegResult, held bool) {
	if held {
		c.disconnect(sim, result, camel.NormalUnspecified)
	} else {
		c.legs[sim] = leg{gone, result}
	}
	c.settleIfAllGone()
}

func (c *call) disconnect(sim int, result policy.LegResult, cause camel.Cause) {
	c.legs[sim] = leg{disconnecting, result}
	c.send(legOf(sim), &camel.DisconnectLeg{Leg: legOf(sim), Cause: cause})
}

func (c *call) ringingTimedOut() {
	c.stage = clearing
	for sim, l := range c.legs {
		if l.alive() {
			c.disconnect(sim, policy.LegNoAnswer, camel.NoAnswer)
		}
	}
}

// settleIfAllGone goes on once the switch has confirmed that no leg is left but the winner's.
func (c *call) settleIfAllGone() {
	switch {
	case c.anyLeg(creating, ringing, disconnecting, insisting):
	case c.stage == ringingTogether || c.stage == clearing:
		c.proceed()
	case c.stage == parting:
		c.leave()
	}
}

// stopTone comes before DisconnectLeg, MoveLeg and Connect, none of which may touch a segment that plays one.
func (c *call) stopTone() {
	if c.tone {
		c.tone = false
		c.send(0, &camel.DFCWithArgument{Segment: camel.InitialSegment})
	}
}

// win gives the call to the first SIM that answers. A later answer finds its leg disconnecting already.
func (c *call) win(sim int) {
	c.stage, c.current, c.legs[sim] = freeingCaller, sim, leg{answered, policy.LegAnswered}
	c.send(legOf(sim), &camel.ContinueWithArgument{Leg: legOf(sim)})
	for other, l := range c.legs {
		if other != sim && l.alive() {
			c.disconnect(other, policy.LegCancelled, camel.NonSelectedUser)
		}
	}
	c.stopTone()
	c.send(camel.CalledLeg, &camel.DisconnectLeg{Leg: camel.CalledLeg})
}

// callerFreed takes the reply to DisconnectLeg for leg 2.
func (c *call) callerFreed(err error) {
	switch {
	case c.stage != freeingCaller:
	case err == nil || errors.Is(err, camel.UnknownLegID):
		c.stage = joining
		c.send(legOf(c.current), &camel.MoveLeg{Leg: legOf(c.current)})
	default: // the answer cannot be joined, but leg 2 is still there to be forwarded
		c.stage = clearing
		c.disconnect(c.current, policy.LegRefused, camel.TemporaryFailure)
	}
}

func (c *call) winnerReplied(e replied) {
	switch {
	case c.connected():
	case errors.Is(e.err, camel.UnknownLegID):
		c.partyGone(calledGone, false)
	case e.err != nil:
		c.conclude(trace.Verdict{Outcome: trace.Failed, Because: "the switch refused " + e.op.String() + " with " + e.err.Error(), Cause: camel.TemporaryFailure})
		c.end(&camel.ReleaseCall{Cause: camel.TemporaryFailure})
	case e.op == camel.OpMoveLeg:
		c.established("", &camel.ContinueWithArgument{Segment: camel.InitialSegment})
	}
}
