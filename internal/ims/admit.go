package ims

import (
	"bytes"
	"cmp"
	"errors"
	"strings"
	"time"

	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/policy"
	"twinscp/internal/multisim/presence"
	"twinscp/internal/multisim/ss"
	"twinscp/internal/sip/message"
	"twinscp/internal/sip/transport"
	"twinscp/internal/trace"
)

// Which INVITEs the service takes. One that it does not take goes on unchanged and without state, so that a fault here never costs a call.

// maxTransactions is room for 10,000 forked calls a second, each of which leaves three for 32 s.
const maxTransactions = 1_000_000

var (
	errBehind = errors.New("the node is overloaded")
	errFull   = errors.New("the node is at its limit of calls")
)

func (s *Service) admit(r *request) {
	if s.passed.over(r.key) != "" { // sent again, and it must get the same as the first time
		s.forwardRequest(r)
		return
	}
	if s.transport.Behind() || s.overloaded() { // to cost little, it makes no record
		s.faults.Report(FaultOverload, errBehind)
		s.letPass(r)
		return
	}
	s.Invites++
	n := &session{service: s, request: r, settings: s.settings, tracer: s.tracers.start(r.key, r.Wire), stamp: stamp{record: r.key}}
	record := n.tracer.recording
	caller, withheld := callerOf(r.Message, s.settings.Policy.Plan)
	record.Caller, record.Withheld = string(caller), withheld

	var first event
	var because string
	if isOriginating(r) {
		first, because = n.admitOutgoing()
	} else {
		first, because = n.admitIncoming()
	}
	switch {
	case first == nil:
	case s.drained != nil:
		first, because = nil, "the node is stopping"
	case len(s.sessions) >= s.settings.MaxCalls || s.transactions.Len() >= maxTransactions:
		s.faults.Report(FaultOverload, errFull)
		first, because = nil, errFull.Error()
	}
	if first != nil {
		n.begin(first)
		return
	}
	r.Wire = nil // which the record has already
	s.letPass(r)
	n.tracer.conclude(trace.Verdict{Outcome: trace.Continued, Because: because})
	s.tracers.end(r.key)
}

func (s *Service) letPass(r *request) {
	s.passed.add(r.key, r.next.Network, s.loop.Uptime())
	s.forwardRequest(r)
}

// isOriginating goes by the session case of RFC 5502, or else by the parameter that the filter criteria can put on our Route entry.
func isOriginating(r *request) bool {
	served := r.Value(servedUser)
	sessionCase, stated := message.Param(served, "sescase")
	_, diverted := message.Param(served, "orig-cdiv")
	_, marked := message.URIParam(&r.route, "orig")
	return diverted || strings.EqualFold(sessionCase, "orig") || !stated && marked
}

// admitOutgoing returns the call's first event, or nil and why it goes on untouched.
func (n *session) admitOutgoing() (first event, because string) {
	s, invite, record := n.service, n.request.Message, n.tracer.recording
	dialled := message.Number(&invite.URI)
	record.Kind, record.Dialled = trace.Outgoing, dialled.String()
	group, sim := s.simIn(invite, servedUser, assertedIdentity)
	if group == nil && invite.Value(servedUser) == "" && invite.Value(assertedIdentity) == "" {
		group, sim = s.simIn(invite, "From")
	}
	if group != nil {
		record.About(group)
	}
	_, diverted := message.Param(invite.Value(servedUser), "orig-cdiv") // RFC 8498
	_, hasCause := message.URIParam(&invite.URI, "cause")
	facts := policy.Outgoing{Group: group, Dialled: dialled.Digits, Forwarded: diverted || hasCause || countDiversions(invite) > 0} // Privacy withholds whichever number is asserted
	if invite.URI.Scheme == "urn" && strings.HasPrefix(strings.ToLower(invite.URI.Raw())+".", "service:sos.") {                     // RFC 5031
		facts.Service = ss.EmergencyCalls
	}
	shown, because := n.settings.Policy.Shown(facts)
	if shown == "" {
		return nil, because
	}
	n.group, n.party, n.side = group, group.SIMs[sim].MSISDN, calling
	if n.stamp.hidesCaller = !group.Owns(n.settings.Policy.Plan.E164(dialled)); !n.stamp.hidesCaller { // or its incoming side would not know which SIM is calling
		because = "it is a call to the SIM's own group, which sees the SIM's number"
	}
	return followed{because}, ""
}

// admitIncoming is the same for a call to a served user.
func (n *session) admitIncoming() (first event, because string) {
	s, invite, record, plan := n.service, n.request.Message, n.tracer.recording, n.settings.Policy.Plan
	to := plan.E164(message.Number(&invite.URI))
	if to == "" { // an alias
		to = numberIn(invite, plan, servedUser)
	}
	record.Kind, record.Number = trace.Incoming, to
	group, sim := s.directory.Group(to), 0
	if group == nil {
		group, sim = s.directory.GroupOf("", to)
	}
	if group == nil {
		return nil, "the number is no group's"
	}
	record.About(group)
	if s.isOwnLeg(invite, group.Number) {
		return nil, "this is a leg that the service itself started"
	}
	n.group, n.party, n.side, n.stamp.hidesCallee = group, group.SIMs[sim].MSISDN, called, to == group.Number
	caller, now := number.E164(record.Caller), s.loop.Now()
	table, version := s.directory.Table(group.TableName())
	n.version, n.call.stateDeadline, n.progress = version, n.settings.StateDeadline, trace.NewProgress(group)
	facts := policy.Call{
		Settings: &n.settings.Policy, Group: group, Table: table, Profile: s.directory.Profile(group.Number),
		Caller: caller, Withheld: record.Withheld, At: now, Service: serviceOf(invite), Diversions: countDiversions(invite),
		CanFork: true, CanBanDiversion: true, // a leg that is diverted all the same is cancelled
	}
	n.call.facts.Diversions = facts.Diversions
	switch _, oneDevice := message.URIParam(&invite.URI, "gr"); { // RFC 5627
	case invite.Lists("Priority", "psap-callback"): // RFC 7090
		return followed{"an emergency service is calling back"}, ""
	case s.presence.Holds(presence.Ringing(presence.RungOverCAP, group.Number, caller), now):
		return followed{"the service is ringing the group for this caller over CAMEL already"}, ""
	case to != group.Number && !n.settings.OwnNumbersCallGroup:
		return followed{"the number is a SIM's own, and not the shared one"}, ""
	case to != group.Number && caller != "" && s.presence.Holds(presence.Ringing(presence.RungOverSIP, group.Number, caller), now): // through a server that has dropped our Via
		return followed{"this is a leg that the service itself started"}, ""
	case oneDevice && facts.Decide().Ground != policy.Barred:
		return followed{"the address names one device"}, ""
	case group.CheckTable(table) != nil:
		s.faults.Report(faultNoTable, group.CheckTable(table))
		return followed{"the group's table is missing or too narrow"}, ""
	}
	n.call.facts, n.stamp.hidesCallee = facts, true
	return invited{}, ""
}

// serviceOf tells a fax by T.38. Video rings like speech, since every leg gets the caller's own offer.
func serviceOf(invite *message.Message) ss.BasicService {
	if bytes.Contains(invite.Body, []byte("\nm=image ")) && !bytes.Contains(invite.Body, []byte("\nm=audio ")) {
		return ss.AllFacsimile
	}
	return ss.Telephony
}

// recent remembers the INVITEs that were let pass, for as long as they can ring, or the last half million.
type recent struct {
	newer, older map[uint64]transport.Network
	since        time.Duration
}

func (r *recent) add(key uint64, over transport.Network, now time.Duration) {
	if r.newer == nil || now-r.since > timerC || len(r.newer) >= maxTransactions/2 {
		r.newer, r.older, r.since = map[uint64]transport.Network{}, r.newer, now
	}
	r.newer[key] = over
}

// over returns the transport that an INVITE went on by, or "".
func (r *recent) over(key uint64) transport.Network { return cmp.Or(r.newer[key], r.older[key]) }
