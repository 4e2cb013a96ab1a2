package m3ua_test

import (
	"testing"

	"twinscp/internal/ss7/m3ua"
	. "twinscp/internal/ss7/ss7test"
)

// Peers that are not shaped like our own lab.

func given(v uint32) m3ua.Optional { return m3ua.Optional{Value: v, Present: true} }

// says has the peer send DATA, and waits until it has been delivered.
func (p *peer) says(n *node, vary func(*m3ua.Message)) {
	m := data("x")
	vary(&m)
	p.send(m)
	<-n.received
}

func (p *peer) gets(n *node) m3ua.Message {
	Must(p.t, n.Send(m3ua.Transfer{DPC: 200}))
	return p.expect(m3ua.DATA)
}

func TestTheNetworkIndicatorIsThePeersUnlessItIsSet(t *testing.T) {
	for set, want := range map[m3ua.Optional]struct{ after, faults int }{{}: {2, 0}, given(0): {0, 1}} {
		g := newGateway(t, 200)
		g.link.NetworkIndicator = set
		n := start(t, g.link)
		p := g.activate(t)
		Equal(t, p.gets(n).Transfer.NI, 0)
		p.says(n, func(m *m3ua.Message) { m.Transfer.NI = 2 })
		Equal(t, int(p.gets(n).Transfer.NI), want.after)
		Equal(t, int(n.faults.Counts()[m3ua.FaultNetworkIndicator]), want.faults)
		Equal(t, n.Status()[0].PeerIndicator, given(2))
	}
}

func TestAnAnswerGoesToItsPointCodeByTheLinkThatItCameOn(t *testing.T) {
	n, a, b := mated(t)
	b.says(n, func(m *m3ua.Message) { m.Transfer.OPC = 300 })
	back, err := n.Relay(300, 0)
	Must(t, err)
	Equal(t, back, 300)
	Equal(t, shares(t, n, 300, a, b), []int{0, 16})

	for _, p := range []*peer{a, b} {
		p.send(about(m3ua.DUNA, 0, 300))
		p.sync()
	}
	relays := map[m3ua.PointCode]bool{} // either STP may know another way to the title
	for sls := range uint8(2) {
		back, err = n.Relay(300, sls)
		Must(t, err)
		relays[back] = true
	}
	Equal(t, relays, map[m3ua.PointCode]bool{201: true, 202: true})
}

func TestANetworkAppearance(t *testing.T) {
	g := newGateway(t, 200)
	g.link.NetworkAppearance = given(7)
	n := start(t, g.link)
	p := g.activate(t)
	Equal(t, p.gets(n).NetworkAppearance, given(7))
	p.says(n, func(*m3ua.Message) {})
	wrong := data("x")
	wrong.NetworkAppearance = given(8)
	p.send(wrong)
	refusal := p.expect(m3ua.ERR)
	Equal(t, refusal.Error, m3ua.InvalidNetworkAppearance)
	Equal(t, refusal.NetworkAppearance, given(8))
}

func TestRegisteringARoutingKey(t *testing.T) {
	g := newGateway(t, 200)
	g.link.Register, g.link.RoutingContext = true, m3ua.Optional{}
	n := start(t, g.link)
	for _, context := range []uint32{41, 42} { // and again on each connection
		p := g.accept(t)
		p.expect(m3ua.ASPUP)
		p.send(m3ua.Message{Type: m3ua.ASPUPAck})
		key := p.expect(m3ua.REGREQ).Key
		Equal(t, key, m3ua.RoutingKey{ID: 1, DPC: 100})
		p.send(m3ua.Message{Type: m3ua.REGRSP, Key: m3ua.RoutingKey{ID: key.ID, Status: 5, Context: given(0)}})
		p.sync()
		ErrorContains(t, n.Status()[0].LastError, "refused the routing key for point code 100: permission denied")
		p.send(m3ua.Message{Type: m3ua.REGRSP, Key: m3ua.RoutingKey{ID: key.ID, Context: given(context)}})
		Equal(t, p.expect(m3ua.ASPAC).RoutingContexts, []uint32{context})
		p.send(m3ua.Message{Type: m3ua.ASPACAck})
		p.sync()
		Equal(t, p.gets(n).RoutingContexts, []uint32{context})
		Must(t, p.Close())
	}
}

// await passes over all messages but one.
func (p *peer) await(want m3ua.Type) {
	for m, err := p.next(); m.Type != want; m, err = p.next() {
		Must(p.t, err)
	}
}

func TestAListeningLinkAndTheDoubleExchange(t *testing.T) {
	comesUp := func(t *testing.T, exchange m3ua.Exchange) (*node, *peer) {
		link := listening()
		link.Exchange = exchange
		n := start(t, link)
		p := dial(t, n)
		p.send(m3ua.Message{Type: m3ua.ASPUP})
		p.await(m3ua.ASPUP)
		return n, p
	}
	for name, exchange := range map[string]m3ua.Exchange{"set": m3ua.Double, "detected": m3ua.Detect} {
		t.Run(name, func(t *testing.T) {
			n, p := comesUp(t, exchange)
			p.send(m3ua.Message{Type: m3ua.ASPUPAck})
			p.await(m3ua.ASPAC)
			p.send(m3ua.Message{Type: m3ua.ASPACAck})
			p.says(n, func(*m3ua.Message) {}) // our direction is up, whether or not the peer's is
			p.send(m3ua.Message{Type: m3ua.ASPAC})
			p.await(m3ua.NTFY)
			p.gets(n)
			Equal(t, len(n.faults.Counts()), 0)
		})
	}
	t.Run("declined", func(t *testing.T) {
		n, p := comesUp(t, m3ua.Detect)
		p.send(m3ua.Message{Type: m3ua.ERR, Error: m3ua.UnexpectedMessage})
		p.send(m3ua.Message{Type: m3ua.ASPAC})
		p.await(m3ua.NTFY)
		p.gets(n)
		Equal(t, len(n.faults.Counts()), 0)
	})
}

func TestTheSTPsThatAreLeftShareEvenly(t *testing.T) {
	t.Parallel()
	for each, want := range map[int][]int{1: {8, 8}, 2: {4, 4, 4, 4}} {
		var gateways []*gateway
		var links []m3ua.Link
		for i := range 3 * each {
			gateways = append(gateways, newGateway(t, 201+m3ua.PointCode(i/each)))
			links = append(links, gateways[i].link)
		}
		n := start(t, links...)
		var peers []*peer
		for _, g := range gateways[each:] { // the first never comes up
			peers = append(peers, g.activate(t))
		}
		Equal(t, shares(t, n, 300, peers...), want)
		Equal(t, shares(t, n, byTitle, peers...), want)
	}
}
