package scenario

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/netip"
	"os"
	"time"

	"twinscp/internal/ss7/m3ua"

	"twinscp/internal/lab/network"
	"twinscp/internal/lab/webapi"
	"twinscp/internal/loop"
	"twinscp/internal/multisim/subscriber"
	"twinscp/internal/node"
	"twinscp/internal/node/config"
)

const anyPort = "127.0.0.1:0"

// Options vary a stage. Each may be left out.
type Options struct {
	Log       *slog.Logger
	Loop      *loop.Loop // to carry the clock on from another stage
	Site      *network.Site
	Groups    []subscriber.Group
	LabPage   bool // gives the console its lab page, and has the SCP listen for SIP
	Configure func(*config.Config)
}

// Stage is a network to play on, and its SCP. In one process they share a clock, and nothing else but sockets.
// Time is then compressed: whenever no message is under way, the clock skips to the next timer.
type Stage struct {
	Node *node.Node // nil if there is no SCP in this process
	equipment

	net      *network.Network
	realTime bool
	stopped  func() error // once it is not nil, every wait ends
}

// RealTime returns a stage whose SCP is in another process, so that no time can be skipped.
func RealTime(ctx context.Context, n *network.Network) *Stage {
	return &Stage{net: n, realTime: true, stopped: ctx.Err}
}

// Start returns a stage that is prepared for the scenario. If that has an SCP, its link is active.
func Start(ctx context.Context, s *Scenario, o Options) (_ *Stage, err error) {
	o.Log, o.Loop = cmp.Or(o.Log, slog.New(slog.DiscardHandler)), cmp.Or(o.Loop, loop.New())
	if o.Groups == nil && len(s.SIMs) > 0 {
		o.Groups = []subscriber.Group{*s.Group()}
	}
	var links []m3ua.Link
	site := cmp.Or(o.Site, &network.Sample)
	if s.HasSCP() {
		links = append(links, network.Listening(anyPort))
		links[0].RemotePointCode = site.SCPPointCode
	}
	st := &Stage{stopped: ctx.Err}
	if st.net, err = site.Start(o.Loop, o.Log.With("node", "lab"), links...); err != nil {
		return nil, err
	}
	o.Loop.Do(func() {
		err = st.equip(s)
		if st.net.Provision(o.Groups...); len(s.SIMs) > 0 {
			s.Prepare(st.net)
		}
	})
	if err == nil && s.HasSCP() {
		err = st.startSCP(ctx, s, o)
	}
	if err == nil && s.UsesSIP() {
		err = st.AddIMS(ctx, netip.MustParseAddrPort(anyPort))
	}
	if err != nil {
		st.Close()
		return nil, err
	}
	return st, nil
}

func (st *Stage) startSCP(ctx context.Context, s *Scenario, o Options) (err error) {
	c, site := config.Default(), st.net.Site
	c.Node.PointCode, c.Node.GlobalTitle, c.Node.CountryCode = &site.SCPPointCode, config.Digits(site.SCPTitle), config.Digits(site.Plan.CountryCode)
	c.Links = []config.Link{{Name: "lab", Connect: []string{st.net.Link.Status()[0].Address}, RemotePointCode: &site.PointCode, RoutingContext: new(uint32(1))}}
	for _, title := range site.HLRTitles {
		c.HLR.Trusted = append(c.HLR.Trusted, config.Digits(title))
	}
	if c.HTTP.Listen = anyPort; s.UsesSIP() || o.LabPage {
		c.SIP.Listen = anyPort
	}
	if s.configure(&c); s.Fleet.Devices > 0 || s.Table != "" {
		dir, err := os.MkdirTemp("", "twinscp-lab")
		if err != nil {
			return err
		}
		defer os.RemoveAll(dir) // the node reads the files as it starts
		if s.Table != "" {
			err = s.configureTable(&c, dir)
		}
		if err == nil && s.Fleet.Devices > 0 {
			err = s.Fleet.configure(&c, dir, st.added[len(s.Terminals):])
		}
		if err != nil {
			return err
		}
	}
	if o.Configure != nil {
		o.Configure(&c)
	}
	options := node.Options{Log: o.Log, Loop: o.Loop, Groups: o.Groups}
	if o.LabPage {
		page := webapi.New(st.net)
		options.Lab, options.Observer = page.Routes(), page.Follow
	}
	scp, err := node.Start(ctx, c, options)
	if err != nil {
		return err
	}
	if st.Node = scp; !st.Wait(time.Minute, scp.Links.Active) {
		return errors.New("the link between the SCP and the lab did not come up")
	}
	return nil
}

// Close stops the SCP without waiting for its calls, and then the network.
func (st *Stage) Close() {
	if st.Node != nil {
		now, cancel := context.WithCancel(context.Background())
		cancel()
		st.Node.Shutdown(now)
	}
	st.net.Close()
	if st.application.server != nil {
		_ = st.application.server.Close() // nothing is under way
	}
}

// Network returns the simulated side.
func (st *Stage) Network() *network.Network { return st.net }

// Dialogues returns how many are open, as far as can be seen. It is called on the loop.
func (st *Stage) Dialogues() int {
	if st.Node == nil {
		return st.net.STP.Dialogues()
	}
	return st.net.STP.Dialogues() + st.Node.Traffic().Dialogues
}

// poll reports whether done came true, in real time.
func (st *Stage) poll(limit time.Duration, done func() bool) bool {
	every := 200 * time.Microsecond // since compressed time waits at each of its steps
	if st.realTime {
		every = 10 * time.Millisecond // since the SCP may share a small machine
	}
	for end := time.Now().Add(limit); !done(); time.Sleep(every) {
		if st.stopped() != nil || time.Now().After(end) {
			return false
		}
	}
	return true
}

// Wait is [Stage.Await] without skipping any time.
func (st *Stage) Wait(limit time.Duration, done func() bool) bool {
	return st.poll(limit, func() bool { return loop.Get(st.net.Loop, done) })
}

// Await lets time pass until done, which runs on the network's loop, or for limit. It reports whether done.
func (st *Stage) Await(limit time.Duration, done func() bool) (finished bool) {
	if st.realTime {
		return st.Wait(limit, done)
	}
	l := st.net.Loop
	end, late := loop.Get(l, l.Uptime)+limit, false
	for running := true; running && !finished && !late; {
		running = st.Wait(time.Hour, func() bool {
			quiet := st.quiet()
			if finished, late = quiet && done(), l.Uptime() >= end; quiet && !finished && !late {
				l.Skip(end - l.Uptime())
			}
			return quiet || late
		})
	}
	return finished
}

// quiet reports whether each side has handled all that the other sent.
func (st *Stage) quiet() bool {
	if busy := st.machines.Busy(); busy || st.Node == nil {
		return !busy
	}
	scp := st.Node.Traffic()
	if ims := st.net.IMS; ims != nil {
		if lab := ims.Traffic(); lab.Sent != scp.SIP.Handled || lab.Handled != scp.SIP.Sent {
			return false
		}
	}
	return !scp.Waiting && scp.Sent == st.net.STP.Received && scp.Received == st.net.STP.Sent
}

// pass waits until no message is under way, and then for d.
func (st *Stage) pass(d time.Duration) {
	if st.Await(time.Minute, func() bool { return true }); d > 0 {
		st.Await(d, func() bool { return false })
	}
}

// Settle waits, in real time, until the SCP has done the sync work that it has.
// Another process's work cannot be seen, so there it waits for the link to fall silent.
func (st *Stage) Settle() {
	const silence = 700 * time.Millisecond
	if count, since := uint64(0), time.Now(); st.realTime {
		st.Wait(time.Minute, func() bool {
			if now := st.net.STP.Sent + st.net.STP.Received; now != count {
				count, since = now, time.Now()
			}
			return time.Since(since) > silence
		})
	} else if st.Node != nil {
		st.poll(time.Minute, func() bool {
			b, err := st.Node.Backlog(context.Background())
			return err == nil && b.Changes+b.Bulk == 0
		})
	}
}

// spread waits for a change to be made and to reach the other SIMs. No time is skipped, since the SCP's store takes real time.
func (p *player) spread(made func() bool) {
	p.Wait(time.Minute, func() bool { return made() && p.net.STP.Dialogues() == 0 })
	if n := p.net; p.realTime && p.group != nil {
		// An SCP that was there first is silent until the requests that it sent before the network came up have timed out.
		const warmUp = 15 * time.Second
		p.Wait(warmUp, func() bool { return n.Loop.Uptime() > warmUp || !n.Watched(p.group) || n.InStep(p.group) })
	}
	p.Settle()
}
