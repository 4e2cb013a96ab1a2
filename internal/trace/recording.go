package trace

import (
	"slices"

	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/subscriber"
	"twinscp/internal/ss7/sccp"
)

// Recording is a record being made, on the loop.
type Recording struct {
	Record
	Tape

	sims []SIM // kept for the next recording
}

// Start begins a recording, on the loop.
func (r *Recorder) Start() *Recording {
	tape := r.NewTape()
	return tape.Recording()
}

// Recording begins the record of what is on the tape. It takes the tape over, and leaves the zero Tape in its place.
func (t *Tape) Recording() *Recording {
	rec, _ := t.recorder.spare.Get().(*Recording)
	if rec == nil {
		rec = new(Recording)
	}
	rec.Record, rec.Tape, *t = Record{}, *t, Tape{}
	rec.ID, rec.Node, rec.At = NewID(), rec.recorder.config.Node, rec.at
	return rec
}

// Observe implements [tcap.Observer].
func (r *Recording) Observe(u *sccp.Unitdata, sent bool) { r.observe(u, sent, r.Kind) }

// ObserveSIP records a SIP message. The SIM counts from 1, and is 0 for a message on no SIM's leg.
func (r *Recording) ObserveSIP(wire []byte, sent bool, sim int) {
	flags := byte(flagSIP)
	if r.sip = true; sent {
		flags |= flagSent
	}
	r.pack(wire, 0, uint8(sim), flags)
}

// About names the group that the record is about.
func (r *Recording) About(g *subscriber.Group) {
	r.sims = slices.Grow(r.sims[:0], len(g.SIMs))
	r.Number, r.SIMs = g.Number, r.sims[:len(g.SIMs)]
	for i, sim := range g.SIMs {
		r.SIMs[i] = SIM{MSISDN: sim.MSISDN, Name: sim.Name, Silent: sim.Silent, Silenced: sim.Silenced}
	}
}

// Wanted reports whether the record is to be kept, and uses up the rate if that is why.
func (r *Recording) Wanted() bool {
	watched := func(n number.E164) bool {
		return n == r.Number || string(n) == r.Caller || slices.ContainsFunc(r.SIMs, func(s SIM) bool { return s.MSISDN == n })
	}
	if also := r.recorder.watched.Load(); also != nil && len(*also) > 0 {
		if is := *also; is[r.Number] || is[number.E164(r.Caller)] || slices.ContainsFunc(r.SIMs, func(s SIM) bool { return is[s.MSISDN] }) {
			return true
		}
	}
	return r.Outcome == Failed || slices.ContainsFunc(r.recorder.config.Watch, watched) || r.recorder.limiter.AllowN(r.recorder.loop.Now(), 1)
}

// Finish ends the recording, on the loop. It must not be used again.
func (r *Recording) Finish(keep bool) {
	by := r.recorder
	if r.Duration = r.Elapsed(); !r.Later {
		by.config.Count(&r.Summary)
	}
	if !keep {
		if !r.Later {
			by.Skipped.Add(1)
		}
		r.recycle()
		by.spare.Put(r)
		return
	}
	select {
	case by.queue <- r:
	default:
		by.Lost.Add(1)
	}
}
