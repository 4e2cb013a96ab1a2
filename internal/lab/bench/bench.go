// Package bench measures `twinscp serve` in a process of its own, with a real Redis. docs/performance.md has the method.
package bench

import (
	"context"
	"fmt"
	"slices"
	"time"

	"twinscp/internal/lab/network"
)

// Options are the size of a run.
type Options struct {
	Program  string // twinscp itself
	Groups   int
	Rate     float64       // calls a second, while the delay is measured
	Phase    time.Duration // the length of each measurement
	Ringing  int           // calls at once, for their memory; or 0
	Overload bool
	Restart  bool // a second node, under load
	Soak     time.Duration
	Profile  string            // a file for the SCP's CPU profile
	Progress func(line string) // told of each step of RunSIP and Compare
}

type bench struct {
	rig
	network *standIn
	report  Report
}

// Run starts its own Redis and SCP on loopback, measures, and removes them.
func Run(ctx context.Context, o Options) (*Report, error) {
	b := newBench(o)
	return b.take(ctx, b.measureDelay, b.measureSteady, b.measureSaturated, b.measureRinging, b.measureOverload, b.soak, b.measureRestart, b.measureFloor)
}

func newBench(o Options) *bench {
	return &bench{rig: rig{Options: o}, report: Report{Mix: Mix, Groups: o.Groups}}
}

func (b *bench) take(ctx context.Context, measurements ...func(context.Context) error) (_ *Report, err error) {
	if b.network, err = newNetwork(b.Groups); err != nil {
		return nil, err
	}
	defer b.network.link.Close()
	if err := b.run(ctx, slices.Insert(measurements, 0, b.start)...); err != nil {
		return nil, err
	}
	return &b.report, nil
}

func (b *bench) start(ctx context.Context) error {
	if err := b.startRedis(ctx, groupAt); err != nil {
		return err
	}
	began := time.Now()
	err := b.startSCP(ctx, b.configOf(firstNode))
	if err == nil {
		err = b.network.awaitNode(ctx, firstNode)
	}
	b.report.StartSeconds = time.Since(began).Seconds()
	b.report.RedisRSS, _ = b.redis.megabytes()
	return err
}

func (b *bench) configOf(n node) string {
	return fmt.Sprintf(`node: {point_code: %d, global_title: "%s", country_code: "44"}
links: [{connect: "%s", remote_point_code: %d, routing_context: 1}]
hlr: {trusted: ["%s"]}
`, n.pointCode(), n.title(), b.network.link.Status()[n].Address, network.STPPointCode, network.HLRTitles[0])
}
