package bench

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"
)

const (
	steadyMessages = 20_000 // a second
	// ringTime is short, so that a phase sees whole calls. Ringing has its own phase.
	ringTime = 100 * time.Millisecond
)

// Phase is one measurement. Messages are those that the SCP received and those that it sent.
type Phase struct {
	Calls             int     `json:"calls"`
	Passed            int     `json:"passed_calls"` // answered with Continue
	Failed            int     `json:"failed_calls"`
	CallsPerSecond    float64 `json:"calls_per_second"` // that came out right
	MessagesPerSecond float64 `json:"messages_per_second"`
	CPUPerMessage     float64 `json:"cpu_us_per_message"`
	CPUPerCall        float64 `json:"cpu_us_per_call"`
	Cores             float64 `json:"cores_used"`
	Stolen            float64 `json:"cores_stolen"` // by the host of a virtual machine, which spoils the delays
	P50               float64 `json:"p50_ms"`
	P99               float64 `json:"p99_ms"`
}

// Report is a run. The figures at its top are those of the saturated SCP, but the delay is that of FixedRate.
type Report struct {
	Mix                string  `json:"mix"`
	Groups             int     `json:"groups"`
	CallsPerSecond     float64 `json:"calls_per_second"`
	Failed             int     `json:"failed_calls"` // in all phases
	FirstFailure       string  `json:"first_failure,omitempty"`
	CPUPerMessage      float64 `json:"cpu_us_per_message"`
	FloorCPUPerMessage float64 `json:"floor_cpu_us_per_message"`
	P99                float64 `json:"p99_ms"`
	RSS                float64 `json:"rss_mb"`
	PeakRSS            float64 `json:"peak_rss_mb"` // until then, and so of the start too
	RedisRSS           float64 `json:"redis_rss_mb"`
	StartSeconds       float64 `json:"start_seconds"`

	FixedRate   Phase   `json:"fixed_rate"`
	Steady      Phase   `json:"steady"`
	SteadyFloor float64 `json:"steady_floor_cpu_us_per_message"`
	Saturated   Phase   `json:"saturated"`

	Ringing        Phase    `json:"ringing,omitzero"`
	RingingRSS     float64  `json:"ringing_peak_rss_mb,omitzero"`
	Overload       Phase    `json:"overload,omitzero"`
	Restart        Phase    `json:"restart,omitzero"`
	RestartSeconds float64  `json:"restart_seconds,omitzero"`
	Soak           Phase    `json:"soak,omitzero"`
	BeforeSoak     Holdings `json:"before_soak,omitzero"`
	AfterSoak      Holdings `json:"after_soak,omitzero"`
}

func micros(d time.Duration) float64 { return 1e6 * d.Seconds() }

// measure runs a load, and waits for its calls. Unless mayPass, a call that the SCP lets pass has failed.
func (b *bench) measure(ctx context.Context, ring time.Duration, mayPass bool, load func() error) (Phase, error) {
	t, cpu, messages, began := b.network.begin(ring), b.scp.cpu(), b.network.messages(), time.Now()
	stolen, err := stolenSeconds(), load()
	b.network.finish(ctx)
	took, cpu, messages := time.Since(began).Seconds(), b.scp.cpu()-cpu, b.network.messages()-messages
	if len(t.delays) == 0 {
		return Phase{}, cmp.Or(err, fmt.Errorf("no call was placed in %v", b.Phase))
	}
	if !mayPass && t.passed > 0 {
		t.failed, t.passed, t.firstFailure = t.failed+t.passed, 0, cmp.Or(t.firstFailure, "the SCP answered with Continue")
	}
	b.report.Failed, b.report.FirstFailure = b.report.Failed+t.failed, cmp.Or(b.report.FirstFailure, t.firstFailure)
	slices.Sort(t.delays)
	calls := len(t.delays)
	return Phase{
		Calls: calls, Passed: t.passed, Failed: t.failed, CallsPerSecond: float64(t.good) / took, MessagesPerSecond: float64(messages) / took,
		CPUPerMessage: micros(cpu) / float64(messages), CPUPerCall: micros(cpu) / float64(calls), Cores: cpu.Seconds() / took,
		Stolen: (stolenSeconds() - stolen) / took, P50: micros(t.delays[calls/2]) / 1000, P99: micros(t.delays[calls*99/100]) / 1000,
	}, err
}

func (b *bench) atRate(ctx context.Context, rate float64, length time.Duration, mayPass bool) (Phase, error) {
	return b.measure(ctx, ringTime, mayPass, func() error {
		b.network.offer(ctx, rate, length)
		return nil
	})
}

func (b *bench) measureDelay(ctx context.Context) error {
	_, err := b.atRate(ctx, b.Rate, b.Phase/4, false) // to warm up
	if err == nil {
		b.report.FixedRate, err = b.atRate(ctx, b.Rate, b.Phase, false)
	}
	b.report.P99 = b.report.FixedRate.P99
	return err
}

func (b *bench) measureSteady(ctx context.Context) (err error) {
	perCall := b.report.FixedRate.MessagesPerSecond / b.report.FixedRate.CallsPerSecond
	b.report.Steady, err = b.atRate(ctx, steadyMessages/min(perCall, steadyMessages), b.Phase+b.Phase/4, false)
	return err
}

func (b *bench) measureSaturated(ctx context.Context) (err error) {
	profiled := make(chan error, 1)
	go func() { profiled <- b.saveProfile(ctx) }()
	r, end := &b.report, time.Now().Add(b.Phase)
	r.Saturated, err = b.measure(ctx, ringTime, true, func() error {
		return b.network.saturate(ctx, func() bool { return b.network.loop.Now().Before(end) })
	})
	r.CallsPerSecond, r.CPUPerMessage = r.Saturated.CallsPerSecond, r.Saturated.CPUPerMessage
	r.RSS, r.PeakRSS = b.scp.megabytes()
	return cmp.Or(err, <-profiled)
}

// measureRinging sets up the calls as fast as it can. They ring for just less than the SCP lets them.
func (b *bench) measureRinging(ctx context.Context) (err error) {
	if b.Ringing == 0 {
		return nil
	}
	n, most := b.network, 0
	b.report.Ringing, err = b.measure(ctx, 18*time.Second, true, func() error {
		last := n.placed + 2*b.Ringing
		return n.saturate(ctx, func() bool {
			most = max(most, n.open-n.settingUp)
			return most < b.Ringing && n.placed < last
		})
	})
	if _, b.report.RingingRSS = b.scp.megabytes(); err == nil && most < b.Ringing {
		return fmt.Errorf("only %d calls rang at once, of the %d wanted", most, b.Ringing)
	}
	return err
}

func (b *bench) measureOverload(ctx context.Context) (err error) {
	if b.Overload {
		b.report.Overload, err = b.atRate(ctx, 3*b.report.CallsPerSecond, b.Phase, true)
	}
	return err
}

func (b *bench) soak(ctx context.Context) (err error) {
	if b.Soak == 0 {
		return nil
	}
	if b.report.BeforeSoak, err = b.holdings(ctx); err != nil {
		return err
	}
	if b.report.Soak, err = b.atRate(ctx, b.Rate, b.Soak, false); err != nil {
		return err
	}
	b.report.AfterSoak, err = b.holdings(ctx)
	return err
}
