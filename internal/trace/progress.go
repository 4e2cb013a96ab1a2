package trace

import (
	"cmp"
	"time"

	"twinscp/internal/multisim/policy"
	"twinscp/internal/multisim/subscriber"
	"twinscp/rules"
	"twinscp/statequery"
)

// Progress is how far an incoming call has come, in the little memory that a hundred thousand ringing calls can each have.
// Its times are those of the call's [Tape].
type Progress struct {
	sims      []simProgress
	row       rules.Decision
	decidedAt time.Duration
	version   int
	after     int32 // how many messages came before the decision
	stages    rules.Stages
	counted   bool // the SIMs' states are in
}

type simProgress struct {
	queryTook  time.Duration
	leg        Period
	result     policy.LegResult
	remarks    *remarks // or nil
	state      rules.State
	withoutHLR bool
}

// remarks are the fields of a [SIM] that few have.
type remarks struct {
	excluded                   policy.Exclusion
	found, absence, stateError string
}

func (s *simProgress) remark() *remarks {
	if s.remarks == nil {
		s.remarks = new(remarks)
	}
	return s.remarks
}

// NewProgress returns that of a call to the group which has just begun.
func NewProgress(g *subscriber.Group) Progress {
	return Progress{sims: make([]simProgress, len(g.SIMs))}
}

// Queried notes how the states were found, of the SIMs that were asked about.
func (p *Progress) Queried(asked rules.SIMSet, answers []statequery.Answer) {
	for i := range asked.All() {
		sim, a := &p.sims[i], &answers[i]
		if sim.withoutHLR = a.Known; !a.Known {
			sim.queryTook = max(a.Took, 1)
		}
		if a.Absence != "" {
			sim.remark().absence = a.Absence
		}
		if a.Err != nil {
			sim.remark().stateError = a.Err.Error()
		}
	}
}

// Decided notes the states that a call's table was given, and its answer, the first time that each is known.
func (p *Progress) Decided(t *Tape, facts *policy.Call, version int, row rules.Decision, stages rules.Stages) {
	if p.row.Row == 0 && row.Row != 0 {
		p.version, p.row, p.stages, p.decidedAt, p.after = version, row, stages, max(t.Elapsed(), 1), t.count
	}
	if facts.States == nil || p.counted {
		return
	}
	p.counted = true
	counted := facts.Counted()
	for i := range p.sims {
		sim := &p.sims[i]
		sim.state = counted[i]
		if why := facts.Exclusion(i); why != "" {
			if sim.remark().excluded = why; facts.Asked().Has(i) {
				sim.remarks.found = facts.States[i].String()
			}
		}
	}
}

// Rung notes that a SIM has a leg, with its result if it has ended.
func (p *Progress) Rung(t *Tape, position int, result policy.LegResult) {
	sim, now := &p.sims[position], max(t.Elapsed(), 1)
	if sim.leg.From = cmp.Or(sim.leg.From, now); sim.result != result {
		sim.result, sim.leg.To = result, now
	}
}

// Reached writes into the record a call's group, and how far the call has come.
func (r *Recording) Reached(g *subscriber.Group, p *Progress) {
	if r.About(g); p.row.Row != 0 {
		r.Decision = Decision{Table: g.TableName(), Version: p.version, Row: p.row.Row, Action: p.row.Action.String(), Ring: p.row.Ring, At: p.decidedAt, After: int(p.after)}
		if p.stages[1] != 0 {
			r.Decision.Stages = p.stages.String()
		}
	}
	for i := range p.sims {
		from, sim := &p.sims[i], &r.SIMs[i]
		if sim.Query.To, sim.WithoutHLR, sim.Leg, sim.Result = from.queryTook, from.withoutHLR, from.leg, from.result; p.counted {
			sim.State = from.state.String()
		}
		if m := from.remarks; m != nil {
			sim.Excluded, sim.Found, sim.Absence, sim.StateError = m.excluded, m.found, m.absence, m.stateError
		}
	}
}
