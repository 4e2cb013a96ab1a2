package tcap

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"twinscp/internal/fault"
	"twinscp/internal/loop"
	"twinscp/internal/multisim/number"
	"twinscp/internal/ss7/ber"
	"twinscp/internal/ss7/m3ua"
	"twinscp/internal/ss7/sccp"
)

// Faults that a Stack reports.
const (
	FaultMalformed      fault.Kind = "tcap_malformed"
	FaultUnknownID      fault.Kind = "tcap_unknown_transaction"
	FaultContextRefused fault.Kind = "tcap_context_refused"
	FaultFull           fault.Kind = "tcap_dialogue_limit"
	FaultUndelivered    fault.Kind = "tcap_undelivered"
)

// A transaction ID is the stack's prefix in its first octet, and a counter in the other three.
const (
	counterMask = 1<<24 - 1
	// maxDialogues keeps half of the IDs free, so that one is soon found.
	maxDialogues = counterMask / 2
)

// ErrFull means that the stack has as many dialogues as it may.
var ErrFull = errors.New("too many open dialogues")

// Config describes the node that a Stack speaks for.
type Config struct {
	Title           number.E164
	TranslationType uint8 // of the title
	PointCode       m3ua.PointCode
	MaxDialogues    int
}

// Stack holds a node's dialogues. It runs on a loop.
type Stack struct {
	Loop   *loop.Loop
	Faults *fault.Log

	config    Config
	endpoint  *sccp.Endpoint
	services  []service
	dialogues table
	abandoned abandoned
	lastID    uint32

	// Reused for each message.
	decoder ber.Decoder
	in      Message
	builder ber.Builder
	out     sccp.Unitdata
}

// NewStack returns a stack that is the user of endpoint.
func NewStack(l *loop.Loop, endpoint *sccp.Endpoint, faults *fault.Log, config Config) *Stack {
	config.MaxDialogues = min(config.MaxDialogues, maxDialogues)
	s := &Stack{Loop: l, Faults: faults, config: config, endpoint: endpoint, dialogues: newTable(), abandoned: abandoned{}, lastID: rand.Uint32()}
	endpoint.User = s
	return s
}

// SetMaxDialogues changes the limit. Dialogues that are open stay so.
func (s *Stack) SetMaxDialogues(limit int) { s.config.MaxDialogues = min(limit, maxDialogues) }

// SetIDPrefix gives the transaction IDs of new dialogues their first octet, which is otherwise random.
func (s *Stack) SetIDPrefix(prefix byte) { s.lastID = uint32(prefix)<<24 | s.lastID&counterMask }

// nextID counts on, so that a late reply finds no newer dialogue.
func (s *Stack) nextID() uint32 {
	for {
		if s.lastID = s.lastID&^counterMask | (s.lastID+1)&counterMask; s.dialogues.hasRoomFor(s.lastID) {
			return s.lastID
		}
	}
}

// Title returns the node's global title.
func (s *Stack) Title() number.E164 { return s.config.Title }

// Len returns the number of open dialogues.
func (s *Stack) Len() int { return s.dialogues.len }

// Open returns a new dialogue from one of our subsystems, ready for [Dialogue.Begin].
func (s *Stack) Open(p *Protocol, context ber.OID, from sccp.SSN, to sccp.Address, handler Handler) (*Dialogue, error) {
	if s.dialogues.len >= s.config.MaxDialogues {
		s.Faults.Report(FaultFull, ErrFull)
		return nil, ErrFull
	}
	d := &Dialogue{stack: s, protocol: p, id: s.nextID(), Context: context, ssn: from, Peer: to, handler: handler}
	s.dialogues.add(d)
	return d, nil
}

// AbortAll aborts every dialogue as its protocol requires, and tells each handler why.
func (s *Stack) AbortAll(why error) {
	for _, d := range s.dialogues.places {
		if d != nil && !d.Closed() {
			d.Abort(nil)
			d.handler.Indicate(Indication{Type: Abort, Err: why})
		}
	}
}

// Unitdata implements [sccp.User]. Faults are handled as in Q.774 3.3.4, table 7.
func (s *Stack) Unitdata(u *sccp.Unitdata) {
	m := &s.in
	err := m.decode(&s.decoder, u.Data)
	if err != nil {
		s.Faults.Report(FaultMalformed, fmt.Errorf("from %v: %w", u.Calling, err))
	}
	var d *Dialogue
	if m.Type != Begin {
		d = s.find(m.DTID, m.OTID)
	}
	if d != nil {
		d.observe(u, false)
	}

	cause, damaged := errors.AsType[PAbortCause](err)
	switch {
	case damaged:
		if m.Type != End && m.Type != Abort {
			s.answer(u, &Message{Type: Abort, DTID: m.OTID, PAbort: true, Cause: cause})
		}
		if d != nil {
			d.fail(err)
		}
	case m.Type == Begin:
		s.accept(u, m, err)
	case d != nil:
		d.receive(u, m, err)
	case s.abandoned.has(m.DTID):
		s.dismiss(u, m)
	case m.Type == Unidirectional:
		s.Faults.Report(FaultContextRefused, fmt.Errorf("from %v: a Unidirectional message", u.Calling))
	default:
		s.Faults.Report(FaultUnknownID, fmt.Errorf("from %v: %v for transaction %v, which is not open", u.Calling, m.Type, m.DTID))
		s.answer(u, &Message{Type: Abort, DTID: m.OTID, PAbort: true, Cause: UnrecognizedTransactionID})
	}
}

// find returns the dialogue with our ID, unless the peer's ID shows that the message is from another.
func (s *Stack) find(ours, theirs TransactionID) *Dialogue {
	d := s.dialogues.get(ours.Value)
	if ours.Size != 4 || d == nil || theirs.Size > 0 && d.peerID.Size > 0 && theirs != d.peerID {
		return nil
	}
	return d
}

// Awaits reports whether a message that has come for one of our subsystems belongs to a dialogue there.
func (s *Stack) Awaits(ssn sccp.SSN, m *Message) bool {
	d := s.find(m.DTID, m.OTID)
	return d != nil && d.ssn == ssn
}

// accept negotiates the application context (Q.774 3.2.1.2) and starts the dialogue.
func (s *Stack) accept(u *sccp.Unitdata, m *Message, err error) {
	refuse := func(pdu DialoguePDU) { s.answer(u, &Message{Type: Abort, DTID: m.OTID, Dialogue: pdu}) }
	offer := m.Dialogue
	service := s.serviceFor(offer.Context)
	switch {
	case errors.Is(err, ErrDialoguePortion) || offer.Kind > AARQ:
		refuse(DialoguePDU{Kind: ABRT, ByProvider: true})
	case offer.Kind == NoPDU:
		s.Faults.Report(FaultContextRefused, fmt.Errorf("from %v: a Begin without an application context", u.Calling))
		refuse(DialoguePDU{})
	case offer.BadVersion:
		s.Faults.Report(FaultContextRefused, fmt.Errorf("from %v: a dialogue protocol version other than 1", u.Calling))
		refuse(DialoguePDU{Kind: AARE, Context: offer.Context, Refused: true, Diagnostic: NoCommonDialoguePortion})
	case service == nil:
		s.Faults.Report(FaultContextRefused, fmt.Errorf("from %v: application context %v is not supported", u.Calling, offer.Context))
		refuse(DialoguePDU{Kind: AARE, Context: s.alternative(offer.Context), Refused: true, Diagnostic: ContextNotSupported})
	default:
		d, full := s.Open(service.protocol, service.context, u.Called.SSN, u.Calling, nil)
		if full != nil {
			s.answer(u, &Message{Type: Abort, DTID: m.OTID, PAbort: true, Cause: ResourceLimitation})
			return
		}
		d.state, d.peerID, d.Via = initiationReceived, m.OTID, u.Via
		d.handler = service.accept(d)
		d.observe(u, false)
		d.deliver(m, err)
	}
}

// Notice implements [sccp.User]. A message that came back ends its dialogue at once.
func (s *Stack) Notice(u *sccp.Unitdata, cause sccp.ReturnCause) {
	s.Faults.Report(FaultUndelivered, fmt.Errorf("to %v: %w", u.Calling, cause))
	_ = s.in.decode(&s.decoder, u.Data) // it may be cut short, and only the ID matters
	if d := s.find(s.in.OTID, s.in.DTID); d != nil {
		d.observe(u, false)
		d.fail(cause)
	}
}

// answer replies outside any dialogue, if the message had an ID to reply to.
func (s *Stack) answer(to *sccp.Unitdata, m *Message) {
	if m.DTID.Size > 0 {
		s.encode(m)
		_ = s.transmit(to.Called.SSN, &to.Calling, to.Via, to.SLS) // counted there, and no user is waiting
	}
}

// encode makes m the next message to transmit, and returns its size.
func (s *Stack) encode(m *Message) int {
	s.builder.Bytes = s.builder.Bytes[:0]
	m.MarshalBER(&s.builder)
	return len(s.builder.Bytes)
}

func (s *Stack) transmit(from sccp.SSN, to *sccp.Address, via m3ua.PointCode, sls uint8) error {
	s.out = sccp.Unitdata{Called: *to, Calling: s.Address(from, to), Via: via, SLS: sls, Data: s.builder.Bytes}
	err := s.endpoint.Send(&s.out)
	if err != nil {
		s.Faults.Report(FaultUndelivered, fmt.Errorf("to %v: %w", *to, err))
	}
	return err
}

// Address is ours as the peer can reach it: by point code if that is how it addresses itself.
func (s *Stack) Address(ssn sccp.SSN, peer *sccp.Address) sccp.Address {
	if peer.RouteOnSSN {
		return sccp.PointAddress(s.config.PointCode, ssn)
	}
	return sccp.TitleAddress(s.config.Title, ssn).WithTranslationType(s.config.TranslationType)
}
