package scp

import (
	"cmp"
	"time"

	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/policy"
	"twinscp/internal/multisim/presence"
	"twinscp/internal/multisim/subscriber"
	"twinscp/internal/ss7/camel"
)

// Which incoming calls the service takes.

// admit returns the state machine for a call, or why the call is to go on untouched. A fault here must not cost the call.
func (s *Service) admit(trigger *camel.InitialDP) (c *call, because string) {
	plan := s.settings.Plan
	if trigger.Event != camel.TermAttemptAuthorized {
		return nil, "the trigger is " + trigger.Event.String()
	}
	group, called := s.calledGroup(trigger)
	if group != nil && (s.expected(ownLeg{plan.E164(trigger.Calling), called}) || plan.E164(trigger.Redirecting) == group.Number) {
		return nil, "this is a leg that the service itself started"
	}
	if p := s.client.Presence; group != nil && p != nil && p.Len() > 0 && p.Holds(presence.Ringing(presence.RungOverSIP, group.Number, plan.E164(trigger.Calling)), s.client.Stack.Loop.Now()) {
		return nil, "the service is ringing the group for this caller over SIP already"
	}
	return s.newCall(trigger, group, called)
}

// newCall is the part of admit that a probe shares.
func (s *Service) newCall(trigger *camel.InitialDP, group *subscriber.Group, called number.E164) (c *call, because string) {
	plan, faults := s.settings.Plan, s.client.Stack.Faults
	switch {
	case group == nil:
		return nil, "the number is no group's"
	case called != group.Number && !s.settings.OwnNumbersCallGroup:
		return nil, "the number is a SIM's own, and not the shared one"
	}
	table, version := s.directory.Table(group.TableName())
	switch {
	case s.drained != nil:
		return nil, "the node is stopping"
	case len(s.sessions) >= s.settings.MaxCalls:
		faults.Report(faultOverload, errFull)
		return nil, errFull.Error()
	case group.CheckTable(table) != nil:
		faults.Report(faultNoTable, group.CheckTable(table))
		return nil, "the group's table is missing or too narrow"
	}
	c = &call{settings: s.settings, trigger: essentials(trigger), called: called, version: version, facts: policy.Call{
		Settings: s.policy, Group: group, Table: table, Profile: s.directory.Profile(group.Number),
		Caller: plan.E164(trigger.Calling), Withheld: withheld(trigger), At: s.client.Stack.Loop.Now(), Service: trigger.Service(),
		Diversions: trigger.Redirection.Counter, DiversionBanned: trigger.Diversion == camel.DiversionNotAllowed,
		CanFork: trigger.Offered.Has(camel.CallPartyHandling), CanBanDiversion: trigger.Phase > camel.Phase2,
	}}
	if trigger.ForwardingPending { // a shared number that is no SIM's own is provisioned on the main SIM
		c.facts.Diverting = 1 << max(0, group.IndexOf(called))
	}
	return c, ""
}

func essentials(a *camel.InitialDP) trigger {
	return trigger{a.Phase, a.Offered, a.Redirection, cmp.Or(usable(a.OriginalCalled), usable(a.Redirecting))}
}

// withheld reports whether the called party would see no number.
func withheld(trigger *camel.InitialDP) bool {
	return trigger.Calling.Presentation != number.Allowed || trigger.Calling.Digits == ""
}

// calledGroup returns the group that was called, or nil, and which of its numbers it was called by.
func (s *Service) calledGroup(trigger *camel.InitialDP) (*subscriber.Group, number.E164) {
	plan := s.settings.Plan
	called := plan.E164(trigger.Called)
	if group := s.directory.Group(called); group != nil {
		return group, called
	}
	// The HLR has found the subscriber, so whatever stands before one of that SIM's numbers is a routing prefix.
	group, sim := s.directory.GroupOf(trigger.IMSI, called)
	if group == nil {
		return nil, ""
	}
	var longest number.E164
	for _, n := range [...]number.E164{group.Number, group.SIMs[sim].MSISDN} {
		if plan.EndsWith(trigger.Called, n) && len(n) > len(longest) {
			longest = n
		}
	}
	if longest == "" && !group.Owns(called) {
		return nil, ""
	}
	return group, cmp.Or(longest, called)
}

// ownLeg is a Connect of ours to a number of the group, which the switch may bring back as a new call.
type ownLeg struct{ caller, called number.E164 }

// ownLegDelay is the longest that a switch takes from a Connect to the InitialDP that it causes.
const ownLegDelay = 3 * time.Second

func (s *Service) expected(leg ownLeg) bool {
	by := s.ownLegs[leg]
	delete(s.ownLegs, leg)
	return by != nil && by.loop().Uptime()-by.connected < ownLegDelay
}
