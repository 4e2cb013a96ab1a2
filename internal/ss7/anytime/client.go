// Package anytime is the SCP's side of the any-time operations toward a SIM's HLR.
package anytime

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"

	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/presence"
	"twinscp/internal/multisim/ss"
	"twinscp/internal/multisim/subscriber"
	"twinscp/internal/ss7/gsmmap"
	"twinscp/internal/ss7/m3ua"
	"twinscp/internal/ss7/sccp"
	"twinscp/internal/ss7/tcap"
	"twinscp/rules"
)

// Client sends requests on a stack's loop, where the callbacks run too.
type Client struct {
	Stack *tcap.Stack
	// Title is the HLR's global title. Without one, a request is addressed to the SIM's own number.
	Title           number.E164
	TranslationType uint8
	// PointCode, if set, is where requests go. Without a Title, they are then routed on the subsystem number.
	PointCode *m3ua.PointCode
	// ForwardingOn and ForwardingOff are the ss-Status that the HLR wants for a registered forwarding.
	ForwardingOn, ForwardingOff gsmmap.SSStatus
	// Presence, if set, has the state of the SIMs that are registered for SIP. The HLR is not asked for those.
	Presence *presence.Table
	// NoHLR says that the node has no link. A SIM that is not registered is then out of reach.
	NoHLR bool

	records [operations]Record
}

// CallReadTimeout is how long a call's reading of the profile may take: the shortest of MAP's own timers for the any-time operations.
const CallReadTimeout = 15 * time.Second

// Request says whom an operation is about.
type Request struct {
	SIM      subscriber.SIM
	Timeout  time.Duration
	Observer tcap.Observer
	// Stranger marks a number that is in no group, so that what the HLR makes of it is no fault, and goes in no [Record].
	Stranger bool
}

func (c *Client) route(r Request) gsmmap.Route {
	route := c.Route(r.SIM.MSISDN)
	route.Timeout, route.Observer = r.Timeout, r.Observer
	return route
}

// Route returns the way to a number's HLR.
func (c *Client) Route(msisdn number.E164) gsmmap.Route {
	route := gsmmap.Route{From: sccp.GsmSCF}
	if c.PointCode != nil {
		route.Via = *c.PointCode
	}
	if c.byPointCode() {
		route.To = sccp.PointAddress(route.Via, sccp.HLR)
	} else {
		route.To = sccp.TitleAddress(cmp.Or(c.Title, msisdn), sccp.HLR).WithTranslationType(c.TranslationType)
	}
	return route
}

func (c *Client) byPointCode() bool { return c.PointCode != nil && c.Title == "" }

// IsAt reports whether a point code is known to be the HLR's own. One that translates the HLR's title may be an STP's.
func (c *Client) IsAt(pc m3ua.PointCode) bool { return c.byPointCode() && *c.PointCode == pc }

// Trusts reports whether a request is from an HLR: by the start of its title, or by its point code.
func (c *Client) Trusts(prefixes []string, r *gsmmap.Request) bool {
	return c.IsAt(r.Via) || slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(r.From.Title.Digits, prefix) })
}

func (r Request) identity() gsmmap.Identity { return gsmmap.Identity{MSISDN: r.SIM.MSISDN.Number()} }

// Known returns a SIM's state, if no HLR need be asked for it.
func (c *Client) Known(sim number.E164) (_ rules.State, known bool) {
	if c.Presence != nil {
		if state, registered := c.Presence.State(sim, c.Stack.Loop.Now()); registered {
			return state, true
		}
	}
	return rules.NRc, c.NoHLR
}

// State asks for a SIM's state, with AnyTimeInterrogation.
func (c *Client) State(r Request, done func(*gsmmap.SubscriberInfoRes, error)) gsmmap.Pending {
	arg := &gsmmap.AnyTimeInterrogationArg{Subscriber: r.identity(), SCF: c.Stack.Title().Number()}
	sent := c.sent(&r)
	return gsmmap.AnyTimeInterrogation.Call(c.Stack, c.route(r), arg, func(res *gsmmap.SubscriberInfoRes, err error) {
		c.note(Interrogation, sent, 0, err)
		done(res, err)
	})
}

// Read asks for one service, with AnyTimeSubscriptionInterrogation. A service that the SIM lacks has no features.
func (c *Client) Read(r Request, code ss.Code, done func(gsmmap.Service, error)) gsmmap.Pending {
	arg := &gsmmap.SubscriptionInterrogationArg{Subscriber: r.identity(), Code: code, SCF: c.Stack.Title().Number()}
	sent := c.sent(&r)
	return gsmmap.AnyTimeSubscriptionInterrogation.Call(c.Stack, c.route(r), arg, func(res *gsmmap.SubscriptionInterrogationRes, err error) {
		if c.note(SubscriptionInterrogation, sent, code, err); err != nil {
			res.Service = gsmmap.Service{}
		}
		if lacksService(err) {
			err = nil
		}
		res.Code = code
		done(res.Service, err)
	})
}

// Write sets one setting, with AnyTimeModification. The result is the service as the HLR then holds it, if the HLR says.
func (c *Client) Write(r Request, key subscriber.Key, s subscriber.Setting, done func(gsmmap.Service, error)) gsmmap.Pending {
	arg := &gsmmap.AnyTimeModificationArg{Code: key.Service, Feature: FeatureOf(s, key.Group), HasStatus: true}
	switch {
	case !key.Service.IsForwarding():
	case s.To.IsZero(): // the code and the group alone erase it (TS 23.078 10.2.2)
		arg.Status, arg.HasStatus = 0, false
	case s.Active:
		arg.Status = c.ForwardingOn
	default:
		arg.Status = c.ForwardingOff
	}
	return c.modify(r, arg, done)
}

// Watch has the HLR report changes to one service.
func (c *Client) Watch(r Request, code ss.Code, done func(gsmmap.Service, error)) gsmmap.Pending {
	return c.modify(r, &gsmmap.AnyTimeModificationArg{Code: code, Notify: gsmmap.Activate}, done)
}

// TryModification sends an AnyTimeModification that holds no modification request, and so names nothing that it could change.
// An HLR that screens the operation refuses it like any other.
func (c *Client) TryModification(r Request, done func(error)) gsmmap.Pending {
	return c.modify(r, new(gsmmap.AnyTimeModificationArg), func(_ gsmmap.Service, err error) { done(err) })
}

func (c *Client) modify(r Request, arg *gsmmap.AnyTimeModificationArg, done func(gsmmap.Service, error)) gsmmap.Pending {
	arg.Subscriber, arg.SCF = r.identity(), c.Stack.Title().Number()
	sent := c.sent(&r)
	return gsmmap.AnyTimeModification.Call(c.Stack, c.route(r), arg, func(res *gsmmap.AnyTimeModificationRes, err error) {
		if c.note(Modification, sent, arg.Code, err); res.Code != arg.Code {
			res.Service = gsmmap.Service{Code: arg.Code}
		}
		done(res.Service, err)
	})
}

func lacksService(err error) bool {
	return errors.Is(err, gsmmap.SSNotAvailable) || errors.Is(err, gsmmap.IllegalSSOperation) ||
		errors.Is(err, gsmmap.InformationNotAvailable) || LacksBasicService(err)
}

// LacksBasicService reports whether an error says that the SIM has no fax, say, to forward or bar.
func LacksBasicService(err error) bool {
	return errors.Is(err, gsmmap.TeleserviceNotProvisioned) || errors.Is(err, gsmmap.BearerServiceNotProvisioned)
}

// Final reports whether the HLR has refused for good, so that asking again would only get the same answer.
func Final(err error) bool {
	if code, ok := errors.AsType[gsmmap.Error](err); ok {
		return code != gsmmap.SystemFailure && code != gsmmap.ResourceLimitation
	}
	_, refused := errors.AsType[*tcap.RefusedError](err)
	return refused || errors.Is(err, tcap.UnrecognizedOperation) || errors.Is(err, tcap.MistypedArgument)
}
