package m3ua_test

import (
	"encoding/binary"
	"io"
	"log/slog"
	"net"
	"slices"
	"testing"
	"time"

	"go.uber.org/goleak"

	"twinscp/internal/fault"
	"twinscp/internal/ss7/m3ua"
	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SetParallel(testenv.MostlyWaiting)
	goleak.VerifyTestMain(m)
}

// node is a running Linkset at point code 100.
type node struct {
	*m3ua.Linkset
	faults   *fault.Log
	received chan m3ua.Transfer
}

func start(t *testing.T, links ...m3ua.Link) *node {
	t.Helper()
	n := &node{faults: Faults(), received: make(chan m3ua.Transfer, 16)}
	var err error
	n.Linkset, err = m3ua.New(m3ua.Config{PointCode: 100, Links: links, Log: slog.New(slog.DiscardHandler), Faults: n.faults})
	Must(t, err)
	n.Start(func(tr m3ua.Transfer) {
		tr.Data = slices.Clone(tr.Data)
		n.received <- tr
	})
	t.Cleanup(n.Close)
	return n
}

var context1 = m3ua.Optional{Value: 1, Present: true}

func listening() m3ua.Link {
	return m3ua.Link{Name: "in", Transport: m3ua.TCP, Listen: []string{"127.0.0.1:0"}, RemotePointCode: 200, RoutingContext: context1}
}

// gateway is a socket for a connecting link to reach.
type gateway struct {
	net.Listener
	link m3ua.Link
}

func newGateway(t *testing.T, pc m3ua.PointCode) *gateway {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	Must(t, err)
	t.Cleanup(func() { _ = l.Close() })
	return &gateway{l, m3ua.Link{Name: "out", Transport: m3ua.TCP, Connect: []string{l.Addr().String()}, RemotePointCode: pc, RoutingContext: context1}}
}

func (g *gateway) accept(t *testing.T) *peer {
	t.Helper()
	c, err := g.Accept()
	return newPeer(t, c, err)
}

// activate accepts the link and takes it to the active state.
func (g *gateway) activate(t *testing.T) *peer {
	t.Helper()
	p := g.accept(t)
	p.expect(m3ua.ASPUP)
	p.send(m3ua.Message{Type: m3ua.ASPUPAck})
	p.expect(m3ua.ASPAC)
	p.send(m3ua.Message{Type: m3ua.ASPACAck})
	p.sync()
	return p
}

// peer is the far end of one connection, driven by the test.
type peer struct {
	net.Conn
	t *testing.T
}

func newPeer(t *testing.T, c net.Conn, err error) *peer {
	t.Helper()
	Must(t, err)
	Must(t, c.SetDeadline(time.Now().Add(time.Minute)))
	t.Cleanup(func() { _ = c.Close() })
	return &peer{c, t}
}

func dial(t *testing.T, n *node) *peer {
	t.Helper()
	c, err := net.Dial("tcp", n.Status()[0].Address)
	return newPeer(t, c, err)
}

func (p *peer) raw(data []byte) {
	p.t.Helper()
	_, err := p.Write(data)
	Must(p.t, err)
}

func (p *peer) send(m m3ua.Message) { p.raw(m.Append(nil)) }

func (p *peer) next() (m m3ua.Message, err error) {
	data := make([]byte, 8)
	if _, err = io.ReadFull(p, data); err != nil {
		return m, err
	}
	data = append(data, make([]byte, binary.BigEndian.Uint32(data[4:])-8)...)
	if _, err = io.ReadFull(p, data[8:]); err != nil {
		return m, err
	}
	return m, m.Unmarshal(data)
}

// expect returns the next message, passing over those that timers send.
func (p *peer) expect(want m3ua.Type) m3ua.Message {
	p.t.Helper()
	for {
		m, err := p.next()
		Must(p.t, err)
		if m.Type == want || m.Type != m3ua.DAUD {
			Equal(p.t, m.Type, want)
			return m
		}
	}
}

// sync returns once the node has handled everything sent so far, and has sent nothing unread.
func (p *peer) sync() {
	p.t.Helper()
	p.send(m3ua.Message{Type: m3ua.BEAT, Heartbeat: []byte("sync")})
	Equal(p.t, string(p.expect(m3ua.BEATAck).Heartbeat), "sync")
}

// up takes a listening link to the active state.
func (p *peer) up(mode m3ua.TrafficMode) {
	p.t.Helper()
	p.send(m3ua.Message{Type: m3ua.ASPUP})
	p.send(m3ua.Message{Type: m3ua.ASPAC, TrafficMode: mode, RoutingContexts: []uint32{1}})
	for {
		m, err := p.next()
		Must(p.t, err)
		if m.Status == m3ua.ASActive {
			return
		}
	}
}

func (p *peer) expectClosed() {
	p.t.Helper()
	_, err := io.Copy(io.Discard, p)
	Must(p.t, err)
}

func data(payload string) m3ua.Message {
	return m3ua.Message{Type: m3ua.DATA, Transfer: m3ua.Transfer{OPC: 200, DPC: 100, SI: m3ua.ServiceSCCP, Data: []byte(payload)}}
}
