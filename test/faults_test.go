package test

import (
	"io"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"twinscp/internal/lab/network/hlr"
	"twinscp/internal/lab/network/stp"
	"twinscp/internal/loop"
	"twinscp/internal/multisim/subscriber"
	"twinscp/internal/ss7/gsmmap"
	"twinscp/internal/ss7/sccp"
	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/ss7/tcap"
	"twinscp/internal/testenv"
	"twinscp/internal/trace"
)

// change sets forwarding on busy on a group's third SIM, and waits until a node shows it as stored.
func (c *cluster) change(g *subscriber.Group) {
	c.t.Helper()
	c.forwardOnBusy(g.SIMs[2], "+"+voicemail)
	Eventually(c.t, "the change to be stored", func() bool { return c.stored(g) })
}

func (c *cluster) stored(g *subscriber.Group) bool {
	return strings.Contains(testenv.Fetch(c.t, c.nodes[len(c.nodes)-1].console()+"/api/v1/groups/"+string(g.Number)), voicemail)
}

// underWay runs a fault, and counts the calls that were in progress at any time during it.
func (c *cluster) underWay(fault func()) (calls int) {
	good := loop.Get(c.Loop, func() int { return c.good })
	fault()
	return loop.Get(c.Loop, func() int { return c.open + c.good - good })
}

func TestARollingRestartLosesNoCall(t *testing.T) {
	waits(t)
	c := startCluster(t, 3, ownRedis(t), "TWINSCP_NODE_WITHDRAW_TIME=1s")
	prefixes := c.watchIDPrefixes()
	c.pass(60)
	for i, node := range c.nodes {
		node.terminate()
		node.succeed()
		c.nodes[i] = c.startNode(i)
		c.pass(60)
		Eventually(t, "a call on the new node", func() bool { return strings.Contains(c.nodes[i].stderr.String(), "outcome=answered") })
	}
	Equal(t, c.endCalls(), nil)
	Equal(t, loop.Get(c.Loop, func() int { return len(prefixes) }), 6) // three nodes, each with two runs
}

// watchIDPrefixes collects, on the loop, the first octets of the transaction IDs that the nodes hand out.
func (c *cluster) watchIDPrefixes() map[uint32]bool {
	prefixes := map[uint32]bool{}
	c.Loop.Do(func() {
		c.STP.Tap = func(m trace.Message) {
			var udt sccp.Message
			var sent tcap.Message
			if m.From == stp.SCP && udt.Unmarshal(m.SCCP) == nil && sent.Unmarshal(udt.Data) == nil && sent.OTID.Size > 0 {
				prefixes[sent.OTID.Value>>24] = true
			}
		}
	})
	return prefixes
}

func TestANodeWithTwoLinksWithdrawsWhole(t *testing.T) {
	waits(t)
	c := newCluster(t, []int{0, 1, 1}, ownRedis(t), "TWINSCP_NODE_WITHDRAW_TIME=1m")
	links := c.Link.Status()
	c.nodes = append(c.nodes, c.startNode(0), c.spawnNode(1, links[1].Address, links[2].Address))
	c.awaitLink(1, true)
	c.awaitLink(2, true)
	c.beginCalls()
	c.nodes[1].await("outcome=answered")
	c.nodes[1].terminate()
	last, calls := 0, 0 // the last call that went to that node
	c.Loop.Do(func() {
		c.STP.Tap = func(m trace.Message) {
			if m.To == stp.SCP && strings.HasPrefix(trace.Steps([]trace.Message{m})[0].Lines[0], "initialDP") {
				if calls++; m.DPC == nodeCode(1) {
					last = calls
				}
			}
		}
	})
	c.until("30 calls in a row to go elsewhere", func() bool { return calls-last >= 30 })
	Equal(t, c.endCalls(), nil)
}

func TestAKilledNodeCostsOnlyItsOwnCalls(t *testing.T) {
	waits(t)
	c := startCluster(t, 3, ownRedis(t), "TWINSCP_SYNC_TIMEOUT=1s")
	changed, refusal := c.groups[:6], error(gsmmap.SystemFailure) // which keeps the changes from spreading before the kill
	for i := range changed {
		c.Loop.Do(func() { c.SIM(changed[i].Number).Record.BeforeWrite = func() error { return refusal } })
		c.change(&changed[i])
	}
	atRisk := c.underWay(func() {
		c.nodes[0].kill()
		c.awaitLink(0, false)
	})
	c.Loop.Do(func() { refusal = nil })
	for i := range changed {
		c.spread(&changed[i])
	}
	c.pass(100)
	if lost := c.endCalls(); len(lost) > atRisk {
		t.Errorf("%d calls were under way, but more were lost: %v", atRisk, lost)
	}
}

func TestCallsGoOnWhileRedisIsAway(t *testing.T) {
	waitsLong(t)
	redis := testenv.NewRedis(t).Start()
	c := startCluster(t, 2, "TWINSCP_REDIS_URL="+redis.URL())
	redis.Kill()
	contains(t, start(t, "rules", "export", "default", "--url", c.nodes[0].console()).succeed(), "Idle,Idle,Idle,ring")
	for back := time.Now().Add(30 * time.Second); time.Now().Before(back); {
		c.pass(50)
	}
	redis.Start()
	c.awaitStore()
	c.change(&c.groups[0])
	c.spread(&c.groups[0])
	Equal(t, c.endCalls(), nil)
}

func TestTheSIMsRingWhenTheHLRIsSilent(t *testing.T) {
	waits(t)
	c := startCluster(t, 1)
	c.Loop.Do(func() {
		for _, g := range c.groups {
			for _, sim := range g.SIMs {
				c.SIM(sim.MSISDN).Record.Trouble = hlr.Silent
			}
		}
	})
	c.pass(3 * clusterGroups)
	Equal(t, c.endCalls(), nil)
	contains(t, start(t, "calls", "list", "--json", "--url", c.nodes[0].console()).succeed(), `"state":"NP","state_error":"no answer in time"`)
}

// cable relays a link's TCP connections until it is cut.
func cable(t *testing.T, from, to string) (cut func()) {
	t.Helper()
	l, err := new(net.ListenConfig).Listen(t.Context(), "tcp", from)
	Must(t, err)
	gone := make(chan struct{})
	go func() {
		for near, err := l.Accept(); err == nil; near, err = l.Accept() {
			far, err := new(net.Dialer).DialContext(t.Context(), "tcp", to)
			if err != nil {
				return
			}
			go func() { _, _ = io.Copy(near, far) }()
			go func() { _, _ = io.Copy(far, near) }()
			go func() { <-gone; _, _ = near.Close(), far.Close() }()
		}
	}()
	cut = sync.OnceFunc(func() { _ = l.Close(); close(gone) })
	t.Cleanup(cut)
	return cut
}

func TestCutLinksRecoverByThemselves(t *testing.T) {
	waitsLong(t)
	c, ends := newCluster(t, []int{0, 0}), []string{testenv.FreeAddress(t), testenv.FreeAddress(t)}
	lay := func(i int) func() { return cable(t, ends[i], c.Link.Status()[i].Address) }
	cuts := []func(){lay(0), lay(1)}
	c.nodes = append(c.nodes, c.spawnNode(0, ends...))
	c.awaitLink(0, true)
	c.awaitLink(1, true)
	c.beginCalls()

	atRisk := c.underWay(func() { cuts[0](); c.awaitLink(0, false) })
	c.pass(100)
	if lost := c.endCalls(); len(lost) > atRisk {
		t.Errorf("%d calls were under way, but more were lost: %v", atRisk, lost)
	}

	c.beginCalls()
	cuts[1]()
	c.awaitLink(1, false)
	for i := range ends {
		lay(i)
		c.awaitLink(i, true)
	}
	before := len(c.endCalls())
	c.beginCalls()
	Equal(t, c.endCalls()[before:], []string{})
}
