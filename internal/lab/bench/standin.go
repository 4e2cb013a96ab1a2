package bench

import (
	"context"
	"errors"
	"log/slog"
	"math"
	"time"

	"twinscp/internal/fault"
	"twinscp/internal/lab/network"
	"twinscp/internal/loop"
	"twinscp/internal/ss7/gsmmap"
	"twinscp/internal/ss7/m3ua"
	"twinscp/internal/ss7/sccp"
	"twinscp/internal/ss7/tcap"
)

// standIn is a switch and an HLR that only follow the mix. The whole lab is too slow to saturate an SCP.
type standIn struct {
	loop     *loop.Loop
	link     *m3ua.Linkset
	endpoint *sccp.Endpoint
	stack    *tcap.Stack
	groups   int

	// On the loop.
	nodes     int // that share the calls
	placed    int
	settingUp int
	open      int
	ringTime  time.Duration
	tally     *tally
	refill    func() // runs when a call has been set up
	sizes     []int  // of the first messages from the SCP and to it
}

// tally is what became of one phase's calls.
type tally struct {
	good, passed, failed int
	firstFailure         string
	delays               []time.Duration
}

func listen() (*m3ua.Linkset, error) {
	quiet, links := slog.New(slog.DiscardHandler), []m3ua.Link{network.Listening("127.0.0.1:0"), network.Listening("127.0.0.1:0")}
	links[secondNode].RemotePointCode = secondNode.pointCode()
	return m3ua.New(m3ua.Config{PointCode: network.STPPointCode, Links: links, Log: quiet, Faults: fault.NewLog(quiet)})
}

func newNetwork(groups int) (n *standIn, err error) {
	n = &standIn{loop: loop.New(), groups: groups, nodes: 1}
	if n.link, err = listen(); err != nil {
		return nil, err
	}
	faults := fault.NewLog(slog.New(slog.DiscardHandler))
	n.endpoint = sccp.NewEndpoint(n.loop, n, faults)
	n.stack = tcap.NewStack(n.loop, n.endpoint, faults, tcap.Config{Title: network.HLRTitles[0], PointCode: network.STPPointCode, MaxDialogues: math.MaxInt})
	gsmmap.AnyTimeInterrogation.Serve(gsmmap.NewServer(n.stack), func(_ *gsmmap.Request, arg *gsmmap.AnyTimeInterrogationArg, reply func(*gsmmap.SubscriberInfoRes, error)) {
		group, sim := parse(arg.Subscriber.MSISDN)
		reply(&gsmmap.SubscriberInfoRes{State: mix[group%len(mix)].states[sim]}, nil)
	})
	n.link.Start(func(t m3ua.Transfer) {
		n.loop.Do(func() {
			n.sample(t)
			n.endpoint.Receive(t)
		})
	})
	return n, nil
}

func (n *standIn) sample(t m3ua.Transfer) {
	if len(n.sizes) < 4096 {
		n.sizes = append(n.sizes, len(t.Data))
	}
}

// Send implements [sccp.MTP].
func (n *standIn) Send(t m3ua.Transfer) error {
	n.sample(t)
	return n.link.Send(t)
}

// Relay implements [sccp.MTP].
func (n *standIn) Relay(via m3ua.PointCode, _ uint8) (m3ua.PointCode, error) { return via, nil }

func (n *standIn) awaitNode(ctx context.Context, of node) error {
	return await(ctx, "the SCP's link", time.Hour, func() bool { return n.link.Status()[of].State == m3ua.Active })
}

func (n *standIn) messages() uint64 {
	return loop.Get(n.loop, func() uint64 { return n.endpoint.Sent + n.endpoint.Received })
}

func (n *standIn) begin(ringTime time.Duration) *tally {
	t := new(tally)
	n.loop.Do(func() { n.tally, n.ringTime, n.refill = t, ringTime, func() {} })
	return t
}

// pace runs do at a fixed rate, whatever comes back. After a stall it catches up.
func pace(ctx context.Context, rate float64, length time.Duration, do func(count int)) {
	const most = 64 // at once
	for began, done := time.Now(), 0; ctx.Err() == nil && time.Since(began) < length; {
		due := min(most, 1+int(time.Since(began).Seconds()*rate)-done)
		do(due)
		done += due
		time.Sleep(time.Duration(float64(done)/rate*float64(time.Second)) - time.Since(began))
	}
}

func (n *standIn) offer(ctx context.Context, rate float64, length time.Duration) {
	pace(ctx, rate, length, func(count int) {
		n.loop.Do(func() {
			for range count {
				n.place()
			}
		})
	})
}

// window is how many calls are being set up at once while the SCP is saturated.
const window = 64

// saturate places a call whenever one has been set up, as long as more says so.
func (n *standIn) saturate(ctx context.Context, more func() bool) error {
	n.loop.Do(func() {
		n.refill = func() {
			for n.settingUp < window && more() {
				n.place()
			}
		}
		n.refill()
	})
	return n.await(ctx, "the calls to be set up", time.Hour, func() bool { return n.settingUp == 0 })
}

// finish waits for the calls in progress, and counts as failed those that never end.
func (n *standIn) finish(ctx context.Context) {
	_ = n.await(ctx, "", n.ringTime+10*time.Second, func() bool { return n.open == 0 })
	n.loop.Do(func() { n.stack.AbortAll(errors.New("the SCP never finished the call")) })
}

func (n *standIn) await(ctx context.Context, what string, limit time.Duration, done func() bool) error {
	return await(ctx, what, limit, func() bool { return loop.Get(n.loop, done) })
}
