// Package statequery finds the state of every SIM of a group, from its SIP registration or the HLR, under one deadline.
package statequery

import (
	"errors"
	"time"

	"twinscp/internal/multisim/subscriber"
	"twinscp/internal/ss7/anytime"
	"twinscp/internal/ss7/gsmmap"
	"twinscp/internal/ss7/tcap"
	"twinscp/rules"
)

// Request is a query for some of a group's SIMs.
type Request struct {
	SIMs     []subscriber.SIM
	Ask      rules.SIMSet // the others count as NRc
	Deadline time.Duration
	Observer tcap.Observer
	Stranger bool // the SIMs are in no group
}

// Answer is what was found out about one SIM.
type Answer struct {
	State   rules.State
	Err     error // why the HLR gave no state, if it failed
	Took    time.Duration
	Absence string // why the HLR holds it as not reachable, if it says
	Known   bool   // without the HLR: by a SIP registration, or because there is no HLR
}

// States returns the answers' states alone.
func States(answers []Answer) []rules.State {
	states := make([]rules.State, len(answers))
	for sim, a := range answers {
		states[sim] = a.State
	}
	return states
}

// Query is a request under way. It lives on the loop of the client's stack.
type Query struct {
	answers []Answer
	pending [rules.MaxSIMs]gsmmap.Pending
	waiting int
	done    func([]Answer)
}

// Start asks about all the SIMs at once. Later, and by the deadline, done gets an answer for each SIM of the group.
func Start(client *anytime.Client, r Request, done func([]Answer)) *Query {
	l := client.Stack.Loop
	q, began := &Query{done: done, waiting: 1, answers: make([]Answer, len(r.SIMs))}, l.Uptime()
	answered := func() {
		if q.waiting--; q.waiting == 0 && q.done != nil {
			q.done(q.answers)
		}
	}
	for i, sim := range r.SIMs {
		if !r.Ask.Has(i) {
			q.answers[i].State = rules.NRc
			continue
		}
		if state, known := client.Known(sim.MSISDN); known {
			q.answers[i] = Answer{State: state, Known: true}
			continue
		}
		q.waiting++
		q.pending[i] = client.State(anytime.Request{SIM: sim, Timeout: r.Deadline, Observer: r.Observer, Stranger: r.Stranger}, func(res *gsmmap.SubscriberInfoRes, err error) {
			q.answers[i] = Answer{State: stateOf(res, err), Err: err, Took: l.Uptime() - began}
			if err == nil && res.State == gsmmap.NetDetNotReachable {
				q.answers[i].Absence = res.Reason.String()
			}
			answered()
		})
	}
	l.Post(answered) // so that done runs even if no SIM was asked
	return q
}

// Cancel gives the query up. Its callback will not run.
func (q *Query) Cancel() {
	q.done = nil
	for _, p := range q.pending {
		p.Cancel()
	}
}

// stateOf settles doubt as NP, so that the SIM still rings.
func stateOf(res *gsmmap.SubscriberInfoRes, err error) rules.State {
	switch {
	case errors.Is(err, gsmmap.UnknownSubscriber):
		return rules.NRc
	case err != nil:
		return rules.NP
	}
	switch res.State {
	case gsmmap.AssumedIdle:
		return rules.Idle
	case gsmmap.CamelBusy:
		return rules.Busy
	case gsmmap.NetDetNotReachable:
		return rules.NRc
	default:
		return rules.NP
	}
}
