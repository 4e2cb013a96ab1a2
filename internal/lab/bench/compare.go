package bench

import (
	"cmp"
	"context"
	"fmt"
	"slices"
)

// Comparison is two builds, measured by turns.
type Comparison struct {
	Figures      []Figure  `json:"figures"`
	Failed       int       `json:"failed_calls"` // in all runs of both
	FirstFailure string    `json:"first_failure,omitempty"`
	This         []*Report `json:"this"`
	Other        []*Report `json:"other"`
}

// Figure has the median of each build. Less is better.
type Figure struct {
	Name  string  `json:"name"`
	This  float64 `json:"this"`
	Other float64 `json:"other"`
	// Ratio is the median of the rounds' ratios, since a busy machine slows both runs of a round alike.
	Ratio   float64 `json:"ratio"`
	Lowest  float64 `json:"lowest_ratio"`
	Highest float64 `json:"highest_ratio"`
}

var figures = []struct {
	name string
	of   func(*Report) float64
}{
	{"seconds to start", func(r *Report) float64 { return r.StartSeconds }},
	{"MB resident, saturated", func(r *Report) float64 { return r.RSS }},
	{"MB at the peak", func(r *Report) float64 { return r.PeakRSS }},
	{"MB at the peak, ringing", func(r *Report) float64 { return r.RingingRSS }},
	{"µs a message, saturated", func(r *Report) float64 { return r.CPUPerMessage }},
	{"µs a call, saturated", func(r *Report) float64 { return r.Saturated.CPUPerCall }},
	{"µs a message, fixed rate", func(r *Report) float64 { return r.FixedRate.CPUPerMessage }},
	{"ms of set-up, p99", func(r *Report) float64 { return r.P99 }},
}

// Compare measures o.Program and another build in each round, each with a new Redis. They take turns at going first.
func Compare(ctx context.Context, o Options, other string, rounds int) (*Comparison, error) {
	c, this := new(Comparison), o.Program
	for run := range 2 * rounds {
		reports := &c.This
		if o.Program = this; (run+1)/2%2 == 1 {
			o.Program, reports = other, &c.Other
		}
		o.Progress(fmt.Sprintf("Round %d of %d: %s", run/2+1, rounds, o.Program))
		b := newBench(o)
		r, err := b.take(ctx, b.measureDelay, b.measureSaturated, b.measureRinging)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", o.Program, err)
		}
		if *reports = append(*reports, r); r.Failed > 0 {
			c.Failed, c.FirstFailure = c.Failed+r.Failed, cmp.Or(c.FirstFailure, r.FirstFailure+", through "+o.Program)
		}
	}
	c.Figures = figuresOf(c.This, c.Other)
	return c, nil
}

// figuresOf leaves out what was not measured, or was too little to measure.
func figuresOf(this, other []*Report) (all []Figure) {
	for _, f := range figures {
		var ours, theirs, ratios []float64
		for round := range this {
			a, b := f.of(this[round]), f.of(other[round])
			ours, theirs, ratios = append(ours, a), append(theirs, b), append(ratios, a/b)
		}
		if !slices.Contains(theirs, 0) {
			all = append(all, Figure{f.name, median(ours), median(theirs), median(ratios), slices.Min(ratios), slices.Max(ratios)})
		}
	}
	return all
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
