package tcap

import (
	"errors"
	"fmt"

	"twinscp/internal/loop"
	"twinscp/internal/ss7/ber"
	"twinscp/internal/ss7/m3ua"
	"twinscp/internal/ss7/sccp"
)

// Handler is the user of one dialogue.
type Handler interface {
	Indicate(Indication)
}

// Indication is what happened on a dialogue. Its slices are valid only during the call.
type Indication struct {
	// Type is the message that came. It is Abort too when the dialogue failed
	// on this side, and Continue when a timer ran out.
	Type       Type
	Components []Component
	UserInfo   []byte
	Err        error // why, for an Abort
}

// Observer sees each message of a dialogue, and must not keep it.
type Observer interface {
	Observe(u *sccp.Unitdata, sent bool)
}

// ErrAborted is the peer's user giving up the dialogue.
var ErrAborted = errors.New("the peer aborted the dialogue")

// RefusedError is the peer refusing the application context.
type RefusedError struct {
	Alternative ber.OID
}

func (e *RefusedError) Error() string {
	return fmt.Sprintf("the peer refused the application context, and named %v", e.Alternative)
}

// state is that of the transaction state machine (Q.774 3.3.3.2):
//
//	idle               -- we send Begin ------> initiationSent
//	idle               -- Begin comes --------> initiationReceived
//	initiationSent     -- Continue comes -----> active
//	initiationReceived -- we send Continue ---> active
//	any                -- End or Abort -------> closed
type state uint8

const (
	idle state = iota
	initiationSent
	initiationReceived
	active
	closed
)

// Dialogue is one transaction. Once it is closed, sending does nothing. A failure to send arrives as an Abort.
type Dialogue struct {
	Context  ber.OID
	Peer     sccp.Address   // the calling address of the peer's first message, once there is one
	Via      m3ua.PointCode // where that message came from. Until then, where to send if not to an STP
	Observer Observer       // optional

	stack    *Stack
	protocol *Protocol
	handler  Handler
	id       uint32
	peerID   TransactionID
	ssn      sccp.SSN
	state    state
	began    bool // we sent the Begin

	lastInvokeID int8
	invocations  []invocation
	timer        loop.Timer
	onTimeout    func() // expire, allocated once
}

// Closed reports whether the dialogue is over.
func (d *Dialogue) Closed() bool { return d.state == closed }

// Begin sends the first message. The userInfo is an encoded EXTERNAL, or nil.
func (d *Dialogue) Begin(userInfo []byte, components ...Component) {
	if d.state != idle {
		return
	}
	d.state, d.began = initiationSent, true
	request := DialoguePDU{Kind: AARQ, Context: d.Context, UserInfo: userInfo}
	d.stack.encode(&Message{Type: Begin, OTID: d.ownID(), Dialogue: request, Components: components})
	d.failIf(d.transmit())
}

// Continue sends components and keeps the dialogue open.
func (d *Dialogue) Continue(components ...Component) { d.failIf(d.send(Continue, components)) }

// TryContinue is Continue for components that may be lost: once the dialogue is active, a failure to send leaves it open.
func (d *Dialogue) TryContinue(components ...Component) {
	first := d.state != active
	if err := d.send(Continue, components); first {
		d.failIf(err)
	}
}

// End sends components and closes the dialogue. Before the peer has answered a Begin, it can only abort.
func (d *Dialogue) End(components ...Component) {
	if d.state == initiationSent {
		d.Abort(nil)
		return
	}
	_ = d.send(End, components) // the stack has counted it, and the user is done
	d.close()
}

// Abort closes the dialogue, and tells the peer as soon as its ID is known.
// The userInfo is an encoded EXTERNAL, or nil for [Protocol.UserAbort].
func (d *Dialogue) Abort(userInfo []byte) {
	if userInfo == nil {
		userInfo = d.protocol.UserAbort
	}
	if d.began && !d.Closed() {
		d.stack.abandoned.add(d.id, userInfo)
	}
	d.sendAbort(DialoguePDU{Kind: ABRT, UserInfo: userInfo})
	d.close()
}

func (d *Dialogue) sendAbort(pdu DialoguePDU) {
	if d.canReply() {
		d.stack.encode(&Message{Type: Abort, DTID: d.peerID, Dialogue: pdu})
		d.state = closed
		_ = d.transmit() // the stack has counted it, and the user is done
	}
}

func (d *Dialogue) canReply() bool       { return d.state == initiationReceived || d.state == active }
func (d *Dialogue) ownID() TransactionID { return TransactionID{d.id, 4} }

// send spreads the components over as many messages as keep each within a UDT, since not every network carries XUDT.
func (d *Dialogue) send(last Type, components []Component) error {
	room := sccp.Room(d.Peer, d.stack.Address(d.ssn, &d.Peer))
	for count := len(components); d.canReply(); {
		m := Message{Type: Continue, OTID: d.ownID(), DTID: d.peerID, Components: components[:count]}
		if count == len(components) && last == End {
			m.Type, m.OTID = End, TransactionID{}
		}
		if d.state == initiationReceived {
			m.Dialogue = DialoguePDU{Kind: AARE, Context: d.Context, Diagnostic: UserNull}
		}
		if d.stack.encode(&m) > room && count > 1 {
			count--
			continue
		}
		d.state = active
		if components = components[count:]; len(components) == 0 && last == End {
			d.state = closed
		}
		count = len(components)
		if err := d.transmit(); err != nil || count == 0 {
			return err
		}
	}
	return nil
}

// transmit sends what was last encoded. The SLS follows the ID, so that a dialogue stays in order.
func (d *Dialogue) transmit() error {
	err := d.stack.transmit(d.ssn, &d.Peer, d.Via, uint8(d.id&0x0f))
	if err == nil {
		d.observe(&d.stack.out, true)
	}
	return err
}

// failIf tells the user of a failure to send after the current step, since it is the user who is sending.
func (d *Dialogue) failIf(err error) {
	if err != nil {
		d.stack.Loop.Post(func() { d.fail(err) })
	}
}

func (d *Dialogue) observe(u *sccp.Unitdata, sent bool) {
	if d.Observer != nil {
		d.Observer.Observe(u, sent)
	}
}

func (d *Dialogue) close() {
	d.state = closed
	d.stack.Loop.Stop(&d.timer)
	d.stack.dialogues.remove(d)
}

// fail closes the dialogue without a word to the peer, and tells the user.
func (d *Dialogue) fail(why error) {
	if !d.Closed() {
		d.close()
		d.handler.Indicate(Indication{Type: Abort, Err: why})
	}
}

// receive handles a Continue, End or Abort whose transaction portion is sound.
func (d *Dialogue) receive(u *sccp.Unitdata, m *Message, err error) {
	if m.Type == Abort {
		d.fail(abortReason(m))
		return
	}
	first := d.state == initiationSent
	if first { // Q.774 3.2.1.2: the rest of the dialogue goes to whoever answered
		d.state, d.peerID, d.Peer, d.Via = active, m.OTID, u.Calling, u.Via
	}
	// A first reply without a dialogue response is let through: it confirms no other context.
	if pdu := m.Dialogue; first && pdu.Kind != NoPDU && (pdu.Kind != AARE || pdu.Refused || pdu.Context != d.Context) && err == nil {
		err = fmt.Errorf("%w: the reply does not accept context %v", ErrDialoguePortion, d.Context)
		d.stack.Faults.Report(FaultMalformed, fmt.Errorf("from %v: %w", u.Calling, err))
	}
	if errors.Is(err, ErrDialoguePortion) { // Q.774 3.2.2.1
		if m.Type == Continue {
			d.sendAbort(DialoguePDU{Kind: ABRT, ByProvider: true})
		}
		d.close()
		d.handler.Indicate(Indication{Type: Abort, Err: err})
		return
	}
	d.deliver(m, err)
}

func abortReason(m *Message) error {
	switch {
	case m.PAbort:
		return fmt.Errorf("the peer's TCAP aborted the dialogue: %w", m.Cause)
	case m.Dialogue.Kind == AARE:
		return &RefusedError{m.Dialogue.Context}
	}
	return ErrAborted
}

// deliver runs the components past the invocation state machines and hands them to the user.
func (d *Dialogue) deliver(m *Message, err error) {
	for i := range m.Components {
		d.match(&m.Components[i])
	}
	if damaged, ok := errors.AsType[*ComponentError](err); ok {
		m.Components = append(m.Components, damaged.Reject)
	}
	if m.Type == End {
		d.close()
	}
	d.handler.Indicate(Indication{Type: m.Type, Components: m.Components, UserInfo: m.Dialogue.UserInfo})
}
