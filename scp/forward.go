package scp

import (
	"cmp"

	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/policy"
	"twinscp/internal/ss7/camel"
	"twinscp/internal/trace"
)

// reasons has, for each of policy's grounds, the reason that a call is forwarded with.
var reasons = [...]camel.RedirectingReason{
	policy.Unconditional: camel.ReasonUnconditional, policy.Busy: camel.ReasonBusy, policy.NoReply: camel.ReasonNoReply, policy.NotReachable: camel.ReasonNotReachable,
}

// forward has the gateway forward the call itself, so that no circuit runs through a visited MSC.
func (c *call) forward(d *policy.Decision) {
	connect := &camel.Connect{Destination: d.To, Redirecting: c.facts.Group.Number.Number(), Redirection: c.trigger.Redirection.Next(reasons[d.Ground])}
	if d.HideRedirecting { // Q.732.2
		connect.Redirecting.Presentation, connect.Redirection.Indicator = number.Restricted, camel.CallDivertedRestricted
	}
	connect.OriginalCalled = cmp.Or(c.trigger.FirstCalled, connect.Redirecting)
	ops := []camel.Argument{connect}
	if c.stage != querying { // the ban on our legs may have stayed with the call
		if ops = append(ops, disarm(abandonEvent)); c.facts.CanBanDiversion {
			connect.Diversion = camel.DiversionAllowed
		}
	}
	c.conclude(trace.VerdictOf(d))
	c.end(ops...)
}

// usable leaves out a number that is empty, or longer than the 10 octets of OriginalCalledPartyID.
func usable(n number.Number) number.Number {
	const maxDigits = 16
	if n.Digits == "" || len(n.Digits) > maxDigits {
		return number.Number{}
	}
	return n
}
