package sccp

import (
	"fmt"
	"math/rand/v2"

	"twinscp/internal/fault"
	"twinscp/internal/loop"
	"twinscp/internal/ss7/m3ua"
)

// Faults that an Endpoint reports.
const (
	FaultMalformed  fault.Kind = "sccp_malformed"
	FaultReassembly fault.Kind = "sccp_reassembly"
)

// MTP is the layer below: an [m3ua.Linkset].
type MTP interface {
	Send(m3ua.Transfer) error
	Relay(from m3ua.PointCode, sls uint8) (m3ua.PointCode, error)
}

// User is the layer above. It must not keep a Unitdata or its data.
type User interface {
	Unitdata(*Unitdata)
	// Notice brings back a message that the network could not deliver, or the start of it.
	Notice(*Unitdata, ReturnCause)
}

// Unitdata is the N-UNITDATA primitive.
type Unitdata struct {
	Called, Calling Address
	Via             m3ua.PointCode // where the peer's messages come from, and ours go; 0 leaves that to the links
	SLS             uint8
	Data            []byte

	// Wire is set by the endpoint, to the messages that carried the data.
	Wire []m3ua.Transfer
}

// Endpoint is the SCCP of a node that translates no titles. It serves every subsystem
// number, since networks differ in them. It runs on a loop.
type Endpoint struct {
	User User

	// Sent and Received count messages to and from MTP.
	Sent, Received uint64

	loop      *loop.Loop
	mtp       MTP
	faults    *fault.Log
	partial   map[segmentKey]*reassembly
	reference uint32
	withdrawn []SSN
	last      Message // that has come
	in        Unitdata
	arrived   [1]m3ua.Transfer
	scratch   []byte // holds what sent has
	sent      []m3ua.Transfer
}

// NewEndpoint returns an endpoint whose User is yet to be set.
func NewEndpoint(l *loop.Loop, mtp MTP, faults *fault.Log) *Endpoint {
	return &Endpoint{loop: l, mtp: mtp, faults: faults, partial: map[segmentKey]*reassembly{}, reference: rand.Uint32()}
}

// Receive handles one message from MTP. A damaged one is discarded (Q.714 4.3).
func (e *Endpoint) Receive(t m3ua.Transfer) {
	e.Received++
	m := &e.last
	if err := m.Unmarshal(t.Data); err != nil {
		e.faults.Report(FaultMalformed, fmt.Errorf("from point code %d: %w", t.OPC, err))
		return
	}
	if m.Calling.RouteOnSSN && !m.Calling.HasPointCode { // Q.714 2.7.5
		m.Calling.PointCode, m.Calling.HasPointCode = t.OPC, true
	}
	e.arrived[0] = t
	e.in = Unitdata{Called: m.Called, Calling: m.Calling, Via: t.OPC, SLS: t.SLS, Data: m.Data, Wire: e.arrived[:]}
	switch {
	case m.Type.Returned():
		if !m.Segment.Present || m.Segment.First {
			e.User.Notice(&e.in, m.Cause)
		}
	case m.Called.SSN == Management:
		e.manage(m, t)
	case m.Segment.Present:
		if whole := e.reassemble(m, t); whole != nil {
			e.in.Data, e.in.Wire = whole.first.Data, whole.wire
			e.User.Unitdata(&e.in)
		}
	default:
		e.User.Unitdata(&e.in)
	}
}

// Room returns how much data fits one UDT between two addresses.
func Room(called, calling Address) int {
	return min(255, MaxMessage-udtOverhead-called.size()-calling.size())
}

// Send sends u in sequence and with return on error: as a UDT if it fits, and otherwise in segments.
func (e *Endpoint) Send(u *Unitdata) (err error) {
	m := Message{Type: UDT, Class: 1, ReturnOnError: true, Called: u.Called, Calling: u.Calling, Data: u.Data}
	if len(u.Data) > Room(u.Called, u.Calling) {
		err = e.sendSegments(&m, u.Via, u.SLS)
	} else {
		err = e.transmit(&m, u.Via, u.SLS)
	}
	u.Wire = e.sent
	return err
}

func (e *Endpoint) transmit(m *Message, via m3ua.PointCode, sls uint8) (err error) {
	dpc := m.Called.PointCode
	if !m.Called.RouteOnSSN {
		if dpc, err = e.mtp.Relay(via, sls); err != nil {
			return err
		}
	}
	if !m.Segment.Present || m.Segment.First {
		e.scratch, e.sent = e.scratch[:0], e.sent[:0]
	}
	start := len(e.scratch)
	e.scratch = m.Append(e.scratch)
	t := m3ua.Transfer{DPC: dpc, SI: m3ua.ServiceSCCP, SLS: sls, Data: e.scratch[start:]}
	if err = e.mtp.Send(t); err == nil {
		e.sent = append(e.sent, t)
		e.Sent++
	}
	return err
}
