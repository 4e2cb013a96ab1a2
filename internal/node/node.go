// Package node assembles a running SCP from its configuration.
package node

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"log/slog"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"twinscp/internal/console"
	"twinscp/internal/fault"
	"twinscp/internal/ims"
	"twinscp/internal/loop"
	"twinscp/internal/messaging"
	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/presence"
	"twinscp/internal/multisim/subscriber"
	"twinscp/internal/node/config"
	"twinscp/internal/sip/transport"
	"twinscp/internal/ss7/anytime"
	"twinscp/internal/ss7/gsmmap"
	"twinscp/internal/ss7/m3ua"
	"twinscp/internal/ss7/sccp"
	"twinscp/internal/ss7/tcap"
	"twinscp/internal/steering"
	"twinscp/internal/store"
	"twinscp/internal/trace"
	"twinscp/internal/trace/history"
	"twinscp/internal/trace/telemetry"
	"twinscp/rules"
	"twinscp/scp"
	profilesync "twinscp/sync"
)

// dialoguesPerCall is a call's own dialogue, one for each SIM's state, and nine for the profile.
const dialoguesPerCall = 1 + rules.MaxSIMs + 9

func maxDialogues(c config.Config) int { return dialoguesPerCall*c.Call.MaxCalls + 4096 }

// Options are what a node takes from the program around it.
type Options struct {
	Log      *slog.Logger
	Loop     *loop.Loop         // to share a clock; a new one if nil
	Groups   []subscriber.Group // added like those of the subscriber file
	Lab      []console.Route
	Observer store.Observer // so that the lab can provision the groups that users add
	Progress func(string)   // is told what a slow start is doing; may be nil
}

// Node is a running SCP.
type Node struct {
	Faults *fault.Log
	Links  *m3ua.Linkset
	URL    string // of the console

	config      atomic.Pointer[config.Config]
	certificate atomic.Pointer[tls.Certificate]
	log         *slog.Logger
	loop        *loop.Loop
	store       *store.Store
	mirror      *store.Mirror
	presence    presence.Table
	sharer      *store.Sharer // of presence
	subscribers scp.Directory
	endpoint    *sccp.Endpoint
	stack       *tcap.Stack
	client      *anytime.Client
	calls       *scp.Service
	messaging   *messaging.Service
	sip         *ims.Service // or nil; set on the loop
	sipLayer    *transport.Layer
	syncer      *profilesync.Syncer
	steering    *steering.Service // or nil
	recorder    *trace.Recorder
	spans       *telemetry.Spans
	metrics     *telemetry.Metrics
	history     history.Log
	run         string // tells this start of the node from its others
	web         *http.Server

	// On the loop.
	tally      telemetry.Tally
	counts     history.Counts // that have yet to enter the history
	rate       []int64
	thisSecond int64
	failures   failures

	gauge            gauge
	loaded, stopping atomic.Bool
	stop             context.CancelFunc
	background       sync.WaitGroup
}

// Start returns once the node can serve. It waits for Redis as long as ctx lets it, and only then starts the links.
func Start(ctx context.Context, c config.Config, options Options) (*Node, error) {
	seed, err := readSeed(c)
	if err != nil {
		return nil, err
	}
	for _, note := range seed.notes {
		options.Log.Warn("the subscriber file may not say what was meant", "file", c.Subscribers, "note", note)
	}
	seed.groups = append(seed.groups, options.Groups...)
	if options.Progress == nil {
		options.Progress = func(string) {}
	}
	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	n := &Node{log: options.Log, loop: cmp.Or(options.Loop, loop.New()), Faults: fault.NewLog(options.Log), run: rand.Text()[:8], stop: stop}
	n.config.Store(&c)
	if err = n.open(ctx); err == nil {
		if n.assemble(); options.Observer != nil {
			n.mirror.Observe(options.Observer)
		}
		err = n.startSteering()
	}
	if err == nil {
		err = n.serveHTTP(ctx, options.Lab)
	}
	unsown := &seed
	if err == nil {
		unsown, err = n.load(ctx, seed, options.Progress)
	}
	if err == nil {
		err = n.startSIP(ctx, n.subscribers)
	}
	if err != nil {
		n.close()
		return nil, err
	}
	n.loaded.Store(true)
	for _, run := range []func(context.Context){n.mirror.Follow, n.sharer.Run, n.syncer.Run, n.recorder.Run, n.keepHouse, n.tendRecords, n.keepHistory, n.announce} {
		n.background.Go(func() { run(running) })
	}
	n.background.Go(func() { n.tendStore(running, unsown) })
	n.Links.Start(func(t m3ua.Transfer) { n.loop.Do(func() { n.endpoint.Receive(t) }) })
	n.log.Info("serving", "point_code", *c.Node.PointCode, "global_title", c.Node.GlobalTitle, "groups", n.mirror.Len(), "copies_profiles", c.Copies())
	return n, nil
}

// open gets what can fail.
func (n *Node) open(ctx context.Context) (err error) {
	c := n.Config()
	if n.Links, err = m3ua.New(m3ua.Config{PointCode: *c.Node.PointCode, Links: Links(c.Links), Log: n.log, Faults: n.Faults, Describe: new(describer).describe}); err != nil {
		return err
	}
	n.spans = telemetry.NewSpans(ctx, string(c.Node.GlobalTitle), c.Trace.MaskNumbers, n.log, n.Faults)
	if n.metrics, err = telemetry.NewMetrics(n.Status); err != nil {
		return err
	}
	if c.Redis.URL == store.Embedded {
		n.store, err = store.OpenEmbedded(c.Redis.Dir)
	} else {
		n.store, err = store.Open(c.Redis.URL)
	}
	return err
}

func (n *Node) assemble() {
	c, title := *n.Config(), number.E164(n.Config().Node.GlobalTitle)
	n.mirror = store.NewMirror(n.store, n.Faults)
	n.sharer = store.NewSharer(n.store, &n.presence, c.SIP.On(), n.Faults)
	n.recorder = trace.NewRecorder(n.loop, trace.Config{
		Node: title, PointCode: *c.Node.PointCode, Rate: c.Trace.Rate, Watch: convert[number.E164](c.Trace.Watch),
		Log: n.log, Faults: n.Faults, Count: n.count, Export: n.spans.Export, Store: n.saveRecords,
	})
	n.endpoint = sccp.NewEndpoint(n.loop, n.Links, n.Faults)
	n.stack = tcap.NewStack(n.loop, n.endpoint, n.Faults, tcap.Config{
		Title: title, TranslationType: c.Node.TranslationType, PointCode: *c.Node.PointCode, MaxDialogues: maxDialogues(c),
	})
	n.client = &anytime.Client{
		Stack: n.stack, Title: number.E164(c.HLR.GlobalTitle), TranslationType: c.HLR.TranslationType, PointCode: c.HLR.PointCode,
		Presence: &n.presence, NoHLR: c.NoHLR(),
		ForwardingOn: gsmmap.SSStatus(c.Sync.StatusActive), ForwardingOff: gsmmap.SSStatus(c.Sync.StatusInactive),
	}
	n.syncer = profilesync.New(profilesync.Config{
		Client: n.client, Store: n.store, Mirror: n.mirror, Recorder: n.recorder, Ready: n.maySync, Copy: c.Copies(), Trusted: convert[string](c.HLR.Trusted),
		Plan: c.Node.Plan(), EraseStrays: c.Sync.EraseStrays,
		Timeout: c.Sync.Timeout, CopyRate: c.Sync.CopyRate, AuditInterval: c.Sync.AuditInterval, AuditRate: c.Sync.AuditRate,
	})
	n.subscribers = directory{n.mirror, n.syncer}
	n.calls = scp.New(n.client, n.subscribers, callSettings(c), n.recorder)
	n.gauge.behind, n.calls.Overloaded = n.Links.Behind, n.gauge.overloaded
	n.messaging = messaging.New(messaging.Config{
		Client: n.client, Store: n.store, Mirror: n.mirror, Recorder: n.recorder, Overloaded: n.gauge.overloaded, Foresee: n.calls.Foresee,
	}, messagingSettings(c))
}

var errStopped = errors.New("the node stopped")

// Shutdown lets the calls being set up finish, for as long as ctx allows, and then stops the node.
func (n *Node) Shutdown(ctx context.Context) {
	n.stopping.Store(true)
	n.withdraw(ctx)
	drained := make(chan struct{}, 2) // of CAP and of SIP
	n.loop.Do(func() {
		n.log.Info("stopping", "calls", n.callsInProgress())
		n.calls.Drain(func() { drained <- struct{}{} })
		if n.sip != nil {
			n.sip.Drain(func() { drained <- struct{}{} })
		} else {
			drained <- struct{}{}
		}
	})
	for range cap(drained) {
		select {
		case <-drained:
		case <-ctx.Done():
		}
	}
	texts, cancel := context.WithTimeout(ctx, 2*time.Second) // more keep coming, and those that are cut off stay with their centre
	defer cancel()
	for loop.Get(n.loop, n.messaging.Texts) > 0 && loop.Pause(texts, 10*time.Millisecond, nil) {
		continue
	}
	n.loop.Do(func() {
		if n.sip != nil {
			n.sip.Abandon()
		}
		n.stack.AbortAll(errStopped)
	})
	n.close()
}

// close releases whatever has been opened.
func (n *Node) close() {
	if n.sipLayer != nil {
		n.sipLayer.Close()
	}
	if n.Links != nil {
		n.Links.Close()
	}
	if n.web != nil {
		_ = n.web.Close() // its listener's error is of no use now
	}
	n.stop()
	n.background.Wait()
	if n.spans != nil {
		ctx, cancel := context.WithTimeout(context.Background(), 3*time.Second)
		defer cancel()
		if err := n.spans.Close(ctx); err != nil {
			n.log.Warn("the last spans were not exported", "error", err)
		}
	}
	if n.store != nil {
		n.store.Close()
	}
}

// directory implements [scp.Directory].
type directory struct {
	*store.Mirror
	syncer *profilesync.Syncer
}

func (d directory) Profile(shared number.E164) subscriber.PackedProfile {
	return d.syncer.ForCalls(shared)
}
