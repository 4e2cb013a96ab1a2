package tcap

import (
	"fmt"
	"slices"
	"time"

	"twinscp/internal/ss7/ber"
)

// Class says which replies an operation has (Q.771 2.3.1.3).
type Class uint8

// Operation classes.
const (
	ResultAndError Class = 1
	ErrorOnly      Class = 2
	ResultOnly     Class = 3
	NoReply        Class = 4
)

func (c Class) hasResult() bool { return c == ResultAndError || c == ResultOnly }
func (c Class) hasError() bool  { return c == ResultAndError || c == ErrorOnly }

// Operation is what the invocation state machine needs to know of an operation.
type Operation struct {
	Code    Code
	Class   Class
	Timeout time.Duration
}

// maxInvocations is below the 256 invoke IDs, so that one is always free. Past it, the oldest is forgotten.
const maxInvocations = 128

// usualInvocations is how many a call has at once while it starts to ring three SIMs.
const usualInvocations = 14

// invocation is an invoke in the state "operation sent" (Q.774 3.2.1.1.3).
type invocation struct {
	expires time.Duration // of the loop's uptime
	code    Code
	id      int8
	class   Class
	ref     uint8
}

func (v *invocation) request() Request { return Request{true, v.code, v.ref} }

// Invoke starts an invocation and returns its component, which the caller sends at once. Replies carry ref.
// If the operation has a result and the time runs out, the user gets a Timeout component.
func (d *Dialogue) Invoke(op Operation, argument ber.Marshaler, ref uint8) Component {
	now := d.stack.Loop.Uptime()
	for i := len(d.invocations) - 1; i >= 0; i-- {
		if v := &d.invocations[i]; now > v.expires && !v.class.hasResult() {
			d.invocations = slices.Delete(d.invocations, i, i+1)
		}
	}
	if len(d.invocations) == maxInvocations {
		d.invocations = slices.Delete(d.invocations, 0, 1)
	}
	for d.lastInvokeID++; d.index(d.lastInvokeID) >= 0; {
		d.lastInvokeID++
	}
	if d.invocations == nil && d.state == initiationReceived { // a call, which would grow the slice step by step
		d.invocations = make([]invocation, 0, usualInvocations)
	}
	d.invocations = append(d.invocations, invocation{now + op.Timeout, op.Code, d.lastInvokeID, op.Class, ref})
	if op.Class.hasResult() {
		d.setTimer()
	}
	return Component{Type: Invoke, InvokeID: d.lastInvokeID, Code: op.Code, Value: argument}
}

func (d *Dialogue) index(id int8) int {
	for i, v := range slices.Backward(d.invocations) { // a reply is mostly to a late one
		if v.id == id {
			return i
		}
	}
	return -1
}

// next returns the index of the invocation whose result is due first, or -1.
func (d *Dialogue) next() int {
	first := -1
	for i, v := range d.invocations {
		if v.class.hasResult() && (first < 0 || v.expires < d.invocations[first].expires) {
			first = i
		}
	}
	return first
}

func (d *Dialogue) setTimer() {
	l := d.stack.Loop
	if i := d.next(); i >= 0 && !d.Closed() {
		if d.onTimeout == nil {
			d.onTimeout = d.expire
		}
		l.Start(&d.timer, d.invocations[i].expires-l.Uptime(), d.onTimeout)
	} else {
		l.Stop(&d.timer)
	}
}

func (d *Dialogue) expire() {
	i := d.next()
	timeout := Component{Type: Timeout, InvokeID: d.invocations[i].id, Request: d.invocations[i].request()}
	d.finish(i)
	d.handler.Indicate(Indication{Type: Continue, Components: []Component{timeout}})
}

func (d *Dialogue) finish(i int) {
	d.invocations = slices.Delete(d.invocations, i, i+1)
	d.setTimer()
}

// match ties a received component to our invoke, or turns it into the Reject that Q.774 3.2.2.2 calls for.
func (d *Dialogue) match(c *Component) {
	if c.Type == Invoke {
		if c.Linked && d.index(c.LinkedID) < 0 {
			d.refuse(c, UnrecognizedLinkedID)
		}
		return
	}
	i := d.index(c.InvokeID)
	if c.Type == Reject && (i < 0 || c.NoInvokeID || !c.Problem.endsInvocation()) {
		return
	}
	unknown, unexpected, expected := UnrecognizedResultID, ResultUnexpected, Class.hasResult
	if c.Type == ReturnError {
		unknown, unexpected, expected = UnrecognizedErrorID, ErrorUnexpected, Class.hasError
	}
	if i < 0 {
		d.refuse(c, unknown)
		return
	}
	c.Request = d.invocations[i].request()
	if c.Type != Reject && !expected(d.invocations[i].class) {
		d.refuse(c, unexpected)
	}
	if c.Type != ReturnResultNotLast {
		d.finish(i)
	}
}

func (d *Dialogue) refuse(c *Component, problem Problem) {
	d.stack.Faults.Report(FaultMalformed, fmt.Errorf("from %v: invoke ID %d: %w", d.Peer, c.InvokeID, problem))
	*c = c.Refuse(problem)
}
