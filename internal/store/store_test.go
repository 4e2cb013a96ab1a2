package store_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/subscriber"
	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/store"
	"twinscp/internal/testenv"
	"twinscp/rules"
)

func open(t testing.TB, url string) *store.Store {
	t.Helper()
	s, err := store.Open(url)
	Must(t, err)
	t.Cleanup(s.Close)
	Must(t, s.Prepare(t.Context()))
	return s
}

// onBoth runs a test against the embedded store and a real server.
func onBoth(t *testing.T, test func(*testing.T, *store.Store)) {
	t.Helper()
	t.Run("embedded", func(t *testing.T) { test(t, open(t, store.Embedded)) })
	t.Run("redis-server", func(t *testing.T) { test(t, open(t, testenv.NewRedis(t).Start().URL())) })
}

func group(sims ...int) subscriber.Group {
	var g subscriber.Group
	for _, n := range sims {
		g.SIMs = append(g.SIMs, subscriber.SIM{MSISDN: number.E164(fmt.Sprintf("999%07d", n)), IMSI: number.IMSI(fmt.Sprintf("00101%010d", n))})
	}
	g.Number = g.SIMs[0].MSISDN
	return g
}

func add(t *testing.T, s *store.Store, groups ...subscriber.Group) (int, []*store.ConflictError) {
	t.Helper()
	added, skipped, err := s.AddGroups(t.Context(), "test", groups)
	Must(t, err)
	return added, skipped
}

func TestAddingNeverOverwritesOrSteals(t *testing.T) {
	onBoth(t, func(t *testing.T, s *store.Store) {
		m := store.NewMirror(s, Faults())
		original := group(1, 2)
		add(t, s, original)
		Must(t, m.Refresh(t.Context()))

		added, skipped := add(t, s, group(1, 3), group(4, 2), group(4, 5))
		Equal(t, added, 1)
		Equal(t, len(skipped), 1)
		ErrorContains(t, skipped[0], "group 9990000004: number 9990000002 is already in group 9990000001")
		Must(t, m.Refresh(t.Context()))
		Equal(t, *m.Group(original.Number), original)
		Equal(t, *m.Group("9990000004"), group(4, 5))
	})
}

func TestAMirrorThatFallsBehindTheFeedReadsEverything(t *testing.T) {
	t.Parallel()
	s := open(t, testenv.NewRedis(t).Start().URL())
	m := store.NewMirror(s, Faults())
	gone := group(50000, 1, 50001)
	add(t, s, gone)
	Must(t, m.Refresh(t.Context()))
	Must(t, s.ChangeGroup(t.Context(), &gone, nil, store.Entry{}))
	var many []subscriber.Group
	for i := range 12000 {
		many = append(many, group(2*i, 2*i+1))
	}
	add(t, s, many...)
	Must(t, m.Refresh(t.Context()))
	Equal(t, []int{m.Len(), len(slices.Collect(m.Groups()))}, []int{len(many), len(many)})
	for _, want := range many {
		for at, sim := range want.SIMs {
			byIMSI, i := m.GroupOf(sim.IMSI, "")
			byNumber, j := m.GroupOf("", sim.MSISDN)
			if byIMSI == nil || byNumber == nil || !want.Equal(byIMSI) || !want.Equal(byNumber) || i != at || j != at {
				t.Fatalf("%v leads to %v and %v", sim, byIMSI, byNumber)
			}
		}
	}
	left, _ := m.GroupOf(gone.SIMs[2].IMSI, many[0].Number)
	Equal(t, left == nil, true)
}

func TestMemoryOutlivesTheStore(t *testing.T) {
	server := testenv.NewRedis(t).Start()
	s := open(t, server.URL())
	m := store.NewMirror(s, Faults())
	add(t, s, group(1, 2))
	Must(t, m.Refresh(t.Context()))

	Equal(t, server.Command("FLUSHALL"), "+OK")
	ErrorContains(t, m.Refresh(t.Context()), "the store has lost its data")
	server.Kill()
	ErrorContains(t, m.Refresh(t.Context()), "refused")
	Equal(t, m.Len(), 1)
}

func TestALaterFormatIsRefused(t *testing.T) {
	server := testenv.NewRedis(t).Start()
	s := open(t, server.URL())
	Equal(t, server.Command("INCR twinscp:format"), fmt.Sprint(":", store.Format+1))
	Equal(t, errors.Is(s.Prepare(t.Context()), store.ErrFormat), true)
}

func TestMemoryOutlastsAStoreThatAnotherNodeHasBegunAfresh(t *testing.T) {
	server := testenv.NewRedis(t).Start()
	s := open(t, server.URL())
	m := store.NewMirror(s, Faults())
	add(t, s, group(1, 2))
	Must(t, m.Refresh(t.Context()))
	Equal(t, server.Command("FLUSHALL"), "+OK")
	open(t, server.URL())
	ErrorContains(t, m.Refresh(t.Context()), "lost its data")
	Equal(t, m.Len(), 1)
}

func TestAnAuditThatIsHeldBackSaysSo(t *testing.T) {
	s := open(t, testenv.NewRedis(t).Start().URL())
	many := make([]subscriber.Group, 1100)
	for i := range many {
		many[i] = group(2*i, 2*i+1)
	}
	add(t, s, many...)
	Eventually(t, "the audit to be due", func() bool {
		return errors.Is(s.ScheduleAudits(t.Context(), true, time.Millisecond, 10), store.ErrAuditWaits)
	})
}

func TestAChangeOfTheModeStartsOneAudit(t *testing.T) {
	s := open(t, testenv.NewRedis(t).Start().URL())
	add(t, s, group(0, 1))
	var queued []int64
	for _, copies := range []bool{true, true, false, false} {
		Must(t, s.ScheduleAudits(t.Context(), copies, 0, 100_000))
		b, err := s.Backlog(t.Context())
		Must(t, err)
		queued = append(queued, b.Bulk)
	}
	Equal(t, queued, []int64{1, 1, 2, 2})
}

// Each round publishes just after the mirror has looked, which is the worst moment.
func BenchmarkAPublicationGoesLiveOnAnotherNode(b *testing.B) {
	url := testenv.NewRedis(b).Start().URL()
	publisher, mirror := open(b, url), store.NewMirror(open(b, url), Faults())
	go mirror.Follow(b.Context())
	table, err := rules.Read(strings.NewReader("sim1,sim2,action\n*,*,forward"))
	Must(b, err)
	for base := 0; b.Loop(); base++ {
		_, err := publisher.Publish(b.Context(), "default", base, table, "test", "")
		Must(b, err)
		Eventually(b, "the version", func() bool { _, live := mirror.Table("default"); return live > base })
	}
}

func TestAMirrorReadsNoLaterFormat(t *testing.T) {
	server := testenv.NewRedis(t).Start()
	m := store.NewMirror(open(t, server.URL()), Faults())
	Equal(t, server.Command("INCR twinscp:format"), fmt.Sprint(":", store.Format+1))
	Equal(t, errors.Is(m.Refresh(t.Context()), store.ErrFormat), true)
}

func TestAVersionStoredAsNullIsReportedAsDamaged(t *testing.T) {
	server, faults := testenv.NewRedis(t).Start(), Faults()
	m := store.NewMirror(open(t, server.URL()), faults)
	server.Command("HSET twinscp:{directory}:tables default null")
	server.Command("HSET twinscp:{directory}:steering " + store.SteeringPrefix + "networks null")
	Must(t, m.Refresh(t.Context()))
	Equal(t, faults.Counts()[store.FaultDamaged], 2)
}
