package trace

import (
	"encoding/binary"
	"slices"
	"time"

	"twinscp/internal/ss7/m3ua"
	"twinscp/internal/ss7/sccp"
)

// maxRecording is how many octets of messages one part of a record holds: a few hundred messages.
const maxRecording = 32 << 10

// maxSIPRecording is the same for SIP, whose messages are ten times as long.
const maxSIPRecording = 128 << 10

// overhead is what a message counts for against those limits, beside its octets.
const overhead = 16

// usualTape holds a call that rings three SIMs, so that its buffer need not grow.
const usualTape = 704

// The nodes of a record's ladder.
const (
	Switch = "MSC"
	SCP    = "SCP"
	HLR    = "HLR"
	Centre = "SMSC"
	CSCF   = "S-CSCF"
)

// Tape holds the messages of a record, on the loop. Every call has one, and most are thrown away, so it only copies bytes.
// A call that may ring for long has just the tape, and makes its [Recording] at the end.
type Tape struct {
	recorder *Recorder
	samples  *samples
	at       time.Time
	began    time.Duration // of the loop's uptime
	packed   []byte        // for each message, a header and then what samples makes of it

	count, size, dropped int32
	sip                  bool
}

// NewTape begins a tape, on the loop.
func (r *Recorder) NewTape() Tape {
	if r.tapes++; r.tapes%samplesLast == 1 {
		r.samples = new(samples)
	}
	t := Tape{recorder: r, samples: r.samples, at: r.loop.Now(), began: r.loop.Uptime()}
	if last := len(r.buffers) - 1; last >= 0 {
		t.packed, r.buffers = r.buffers[last], slices.Delete(r.buffers, last, last+1)
	} else {
		t.packed = make([]byte, 0, usualTape)
	}
	return t
}

// recycle gives the buffer to a later tape.
func (t *Tape) recycle() {
	const maxSpare, maxSize = 4096, 2 << 10
	if r := t.recorder; len(r.buffers) < maxSpare && cap(t.packed) <= maxSize {
		r.buffers = append(r.buffers, t.packed[:0])
	}
}

// Running reports whether the tape is not the zero Tape.
func (t *Tape) Running() bool { return t.recorder != nil }

// A header is the time, the peer's point code and the size as varints, and then the SLS and these flags.
const (
	flagSent   = 1
	flagHLR    = 2
	flagCentre = 4
	flagSIP    = 8 // the SLS is then the SIM
)

// Elapsed returns the time since the tape began.
func (t *Tape) Elapsed() time.Duration { return t.recorder.loop.Uptime() - t.began }

// Observe implements [tcap.Observer] for a call.
func (t *Tape) Observe(u *sccp.Unitdata, sent bool) { t.observe(u, sent, Incoming) }

func (t *Tape) observe(u *sccp.Unitdata, sent bool, kind Kind) {
	own, other, flags := u.Called.SSN, u.Calling.SSN, byte(0)
	if sent {
		own, other, flags = other, own, flagSent
	}
	if kind == IncomingSMS && other != sccp.HLR {
		flags |= flagCentre
	} else if own == sccp.GsmSCF || other == sccp.HLR || kind == USSD {
		flags |= flagHLR
	}
	for i := range u.Wire {
		wire := &u.Wire[i]
		peer := wire.OPC
		if sent {
			peer = wire.DPC
		}
		t.pack(wire.Data, peer, wire.SLS, flags)
	}
}

func (t *Tape) pack(data []byte, peer m3ua.PointCode, sls, flags byte) {
	if size := int(t.size) + len(data); size > maxRecording && (!t.sip || size > maxSIPRecording) {
		t.dropped++
		return
	}
	header := binary.AppendUvarint(binary.AppendUvarint(binary.AppendUvarint(t.packed, uint64(t.Elapsed())), uint64(peer)), uint64(len(data)))
	t.packed = t.samples.pack(append(header, sls, flags), data, flags&flagSent)
	t.count, t.size = t.count+1, t.size+overhead+int32(len(data))
}

// unpack appends the tape's messages, off the loop.
func (t *Tape) unpack(messages []Message) []Message {
	rest := t.packed
	next := func() uint64 {
		v, size := binary.Uvarint(rest)
		rest = rest[size:]
		return v
	}
	for len(rest) > 0 {
		at, peer, size := next(), next(), next()
		m, flags := Message{At: t.at.Add(time.Duration(at)), From: Switch, To: SCP, OPC: m3ua.PointCode(peer), DPC: t.recorder.config.PointCode, SLS: rest[0]}, rest[1]
		m.SCCP, rest = t.samples.unpack(rest[2:], int(size), flags&flagSent)
		switch {
		case flags&flagHLR != 0:
			m.From = HLR
		case flags&flagCentre != 0:
			m.From = Centre
		case flags&flagSIP != 0:
			m = Message{At: m.At, From: CSCF, To: SCP, SIP: m.SCCP, SIM: int(m.SLS)}
		}
		if flags&flagSent != 0 {
			m.From, m.To, m.OPC, m.DPC = m.To, m.From, m.DPC, m.OPC
		}
		messages = append(messages, m)
	}
	return messages
}
