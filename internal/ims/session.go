package ims

import (
	"errors"
	"fmt"
	"strings"

	"github.com/emiago/sipgo/sip"

	"twinscp/internal/loop"
	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/presence"
	"twinscp/internal/multisim/subscriber"
	"twinscp/internal/sip/message"
	"twinscp/internal/sip/transaction"
	"twinscp/internal/sip/transport"
	"twinscp/internal/ss7/anytime"
	"twinscp/internal/ss7/gsmmap"
	"twinscp/internal/trace"
	"twinscp/statequery"
)

// session turns an INVITE's transactions into a call's events, and carries out its instructions.
type session struct {
	service  *Service
	settings *Settings
	request  *request
	tracer   *tracer
	progress trace.Progress

	group   *subscriber.Group
	version int // of the table
	// party is the SIM that is in the call if it goes on as it came, on that side.
	party number.E164
	side  side
	stamp stamp

	call     call
	server   *transaction.Server
	clients  [onward + 1]*transaction.Client
	interval int // of the session timer, if the caller can keep one
	timer    loop.Timer
	query    *statequery.Query
	reads    []gsmmap.Pending
	pending  presence.Key // the fact that holds while the call is being set up
}

func (n *session) begin(first event) {
	s := n.service
	s.sessions[n] = struct{}{}
	n.request.Wire = nil
	n.server = s.transactions.Accept(n.request.Message, n.request.back, n.tracer.observer(0), func(cancel *message.Message) {
		n.handle(callerCancelled{strings.Join(cancel.Values("Reason"), ", ")})
	})
	n.interval = s.watchRequest(n.request.Message)
	if n.side == calling { // a SIM is busy from when it dials
		n.pending = dialogKey(n.request.Message, calling)
		s.hold(n.pending, n.party, timerC)
	} else if first == (invited{}) {
		n.pending = presence.Ringing(presence.RungOverSIP, n.group.Number, n.call.facts.Caller)
	}
	n.handle(first)
}

func (n *session) handle(e event) {
	before := n.call.stage
	instructions := n.call.handle(e)
	n.recordProgress()
	for _, instruction := range instructions {
		instruction.carryOut(n)
	}
	if n.call.verdict.Outcome != "" {
		n.tracer.conclude(n.call.verdict)
	}
	if n.call.stage >= passing && before < passing {
		n.stopAsking()
	}
	if n.call.stage == over && before != over {
		n.finish()
	}
}

// recordProgress notes the time of what the last event has changed. It runs before the event's instructions do.
func (n *session) recordProgress() {
	r, c := n.tracer.first(), &n.call
	if r == nil || c.facts.Group == nil {
		return
	}
	if c.stage != querying {
		n.progress.Decided(&r.Tape, &c.facts, n.version, c.row.Decision, c.row.Stages)
	}
	for i := range c.facts.Group.SIMs {
		if c.legs[i].state != unused {
			n.progress.Rung(&r.Tape, i, c.facts.Legs[i])
		}
	}
	r.Reached(c.facts.Group, &n.progress)
}

func (n *session) stopAsking() {
	if n.query != nil {
		n.query.Cancel()
	}
	for _, read := range n.reads {
		read.Cancel()
	}
}

func (n *session) finish() {
	s := n.service
	if s.loop.Stop(&n.timer); n.pending.Kind != 0 {
		s.presence.End(n.pending)
	}
	if delete(s.sessions, n); s.drained != nil { // the caller's ACK is yet to come, and a leg that has not responded is yet to be cancelled
		s.loop.Start(&s.leaving, cancelTime, s.checkDrained)
	}
}

// invite sends a leg, after change has made it what it is.
func (n *session) invite(leg int, h hopBack, change func(*message.Message)) {
	s, r := n.service, n.request
	h.stamp, h.interval = n.stamp, n.interval
	m := s.onward(r, h)
	s.recordRoute(m, n.stamp, r.from.Network, r.next.Network)
	if change(m); n.stamp.hidesCaller {
		conceal(m, n.group, true)
	}
	n.clients[leg] = s.transactions.Invite(m, r.next, n.tracer.observer(h.sim), func(response *message.Message, err error) {
		switch {
		case err == nil:
			n.handle(responded{leg, response.Status, response})
		case errors.Is(err, transaction.ErrTimeout):
			s.faults.Report(transport.FaultUndelivered, fmt.Errorf("to %v: %w", r.next, err))
			n.handle(responded{leg: leg, status: sip.StatusRequestTimeout})
		default:
			n.handle(responded{leg: leg, status: sip.StatusServiceUnavailable})
		}
	})
}

func (i ring) carryOut(n *session) {
	mark := n.service.legMark(n.request.CallID, n.group.Number)
	n.service.hold(n.pending, "", presence.RingingTime) // from each leg, since a later stage's may come back too
	n.invite(i.sim, hopBack{sim: i.sim + 1, mark: mark}, func(m *message.Message) { retarget(m, n.group.SIMs[i.sim].MSISDN, n.settings.Policy.Plan) })
}

// retarget leaves an address that is the SIM's already, so that the S-CSCF does not start its filter criteria again (TS 24.229 5.4.3.3).
func retarget(m *message.Message, sim number.E164, plan number.Plan) {
	if plan.E164(message.Number(&m.URI)) != sim {
		m.URI = message.WithNumber(&m.URI, sim)
	}
}

func (i forward) carryOut(n *session) {
	n.party, n.stamp.hidesCallee, n.stamp.hidesCaller = "", false, n.group.Owns(n.call.facts.Caller)
	n.stamp.hidesTo = i.decision.HideRedirecting
	n.invite(onward, hopBack{}, func(m *message.Message) {
		divert(m, n.service.homeDomain(m), n.group.Number, i.decision, n.settings.Policy.Plan)
	})
}

func (pass) carryOut(n *session) { n.invite(onward, hopBack{}, func(*message.Message) {}) }

func (i cancel) carryOut(n *session) { n.clients[i.leg].Cancel(i.reason) }

// carryOut gives the caller its own From and To back, where the leg had others (RFC 3261 12.2.1.1).
func (i relay) carryOut(n *session) {
	s, m, sim := n.service, i.response.Clone(), n.party
	m.Remove("Via")
	m.Headers = append(n.request.Only("Via"), m.Headers...)
	if m.Set("From", n.request.Value("From")); m.ToTag != "" {
		m.Set("To", n.request.Value("To")+";tag="+m.ToTag)
	}
	if i.leg != onward {
		sim = n.group.SIMs[i.leg].MSISDN
	}
	if n.side == called && n.call.legs[i.leg].diverted { // somebody else is talking
		sim = ""
	}
	if i.leg != onward || n.stamp.hidesCallee {
		conceal(m, n.group, false)
	}
	switch {
	case m.Status/100 == 2:
		if d := s.busyTime(m, n.interval); sim != "" {
			s.hold(dialogKey(m, n.side), sim, d)
		}
	case m.Status >= 300:
		s.tracers.end(n.request.key)
	case n.side == calling: // as timer C starts again
		s.presence.Prolong(n.pending, s.loop.Now().Add(timerC))
	}
	n.server.Respond(m)
}

func (i endEarly) carryOut(n *session) {
	if r := n.request; r.Lists("Supported", "199") && !r.Lists("Require", "100rel") { // a proxy cannot send it reliably
		m := r.ReplyAs(message.EarlyDialogTerminated, i.tag)
		m.Add("Reason", fmt.Sprintf("SIP;cause=%d", i.status))
		n.server.Respond(m)
	}
}

func (i reject) carryOut(n *session) {
	m := n.request.Reply(i.status)
	if i.cause != 0 {
		m.Add("Reason", fmt.Sprintf("Q.850;cause=%d", i.cause))
	}
	n.server.Respond(m)
	n.service.tracers.end(n.request.key)
}

func (i startTimer) carryOut(n *session) {
	n.service.loop.Start(&n.timer, i.after, func() { n.handle(expired{}) })
}

func (i queryStates) carryOut(n *session) {
	request := statequery.Request{SIMs: n.group.SIMs, Ask: i.ask, Deadline: n.settings.StateDeadline, Observer: n.tracer}
	n.query = statequery.Start(n.service.client, request, func(answers []statequery.Answer) {
		n.query = nil
		n.progress.Queried(i.ask, answers)
		n.handle(statesFound{statequery.States(answers)})
	})
}

func (i readService) carryOut(n *session) {
	request := anytime.Request{SIM: n.group.SIMs[i.SIM], Timeout: anytime.CallReadTimeout, Observer: n.tracer}
	n.reads = append(n.reads, n.service.client.Read(request, i.Service, func(service gsmmap.Service, err error) {
		n.handle(serviceRead{i.Read, anytime.Held(service, err)})
	}))
}
