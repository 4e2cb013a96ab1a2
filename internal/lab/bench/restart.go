package bench

import (
	"context"
	"time"

	"twinscp/internal/lab/network"
	"twinscp/internal/loop"
	"twinscp/internal/multisim/number"
	"twinscp/internal/ss7/m3ua"
)

// node is one of the two SCPs that the stand-in has a link for.
type node int

const (
	firstNode node = iota
	secondNode
)

func (n node) pointCode() m3ua.PointCode { return network.SCPPointCode + m3ua.PointCode(n) }

func (n node) title() number.E164 {
	if n == firstNode {
		return network.SCPTitle
	}
	return network.Sample.TitleAt(n.pointCode())
}

// measureRestart has a second node take every other call, and restarts it.
func (b *bench) measureRestart(ctx context.Context) error {
	if !b.Restart {
		return nil
	}
	console, err := freeAddress(ctx)
	if err != nil {
		return err
	}
	stop, err := b.startSecond(ctx, console)
	defer func() { stop() }()
	if err != nil {
		return err
	}
	b.report.Restart, err = b.measure(ctx, ringTime, false, func() (err error) {
		load, end := context.WithCancel(context.WithoutCancel(ctx))
		go func() {
			defer end()
			if !loop.Pause(ctx, b.Phase/2, nil) {
				return
			}
			began := time.Now()
			stop()
			stop, err = b.startSecond(ctx, console)
			b.report.RestartSeconds = time.Since(began).Seconds()
			loop.Pause(ctx, b.Phase/2, nil)
		}()
		b.network.offer(load, b.Rate, 24*time.Hour)
		return err
	})
	b.report.Restart.CPUPerMessage, b.report.Restart.CPUPerCall = 0, 0 // only the first node's CPU was counted
	return err
}

// startSecond returns once the node takes calls. To stop it, the stand-in first does what an STP does when a node withdraws.
func (b *bench) startSecond(ctx context.Context, console string) (stop func(), err error) {
	share := func(nodes int) { b.network.loop.Do(func() { b.network.nodes = nodes }) }
	running, signal := context.WithCancel(ctx)
	alive, ended := context.WithCancelCause(ctx)
	stop = func() {
		share(1)
		time.Sleep(ringTime) // as node.withdraw_time does
		signal()
		<-alive.Done()
	}
	if _, err := b.serve(running, ended, b.configOf(secondNode), console); err != nil {
		ended(err)
		return stop, err
	}
	if err = b.network.awaitNode(alive, secondNode); err == nil {
		share(2)
	}
	return stop, err
}
