package store

import (
	"fmt"
	"strings"
	"testing"

	"twinscp/internal/multisim/subscriber"
	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/testenv"
	"twinscp/rules"
)

// withNightTable runs a test on the embedded store and on a real server. It has version 1 of a table, and a group that is not stored yet.
func withNightTable(t *testing.T, test func(*testing.T, *Store, *Mirror, *rules.Table, *subscriber.Group)) {
	t.Helper()
	for name, url := range map[string]func(*testing.T) string{
		"embedded":     func(*testing.T) string { return Embedded },
		"redis-server": func(t *testing.T) string { return testenv.NewRedis(t).Start().URL() },
	} {
		t.Run(name, func(t *testing.T) {
			s, err := Open(url(t))
			Must(t, err)
			t.Cleanup(s.Close)
			Must(t, s.Prepare(t.Context()))
			table, err := rules.Read(strings.NewReader("sim1,sim2,action,ring\n*,*,ring,1"))
			Must(t, err)
			_, err = s.Seed(t.Context(), "night", table, "test", "")
			Must(t, err)
			test(t, s, NewMirror(s, Faults()), table, &subscriber.Group{Number: "9990000001", Table: "night", SIMs: []subscriber.SIM{
				{MSISDN: "9990000001", IMSI: "001010000000001"}, {MSISDN: "9990000002", IMSI: "001010000000002"},
			}})
		})
	}
}

func TestATableAndItsFirstGroupCannotPassEachOther(t *testing.T) {
	withNightTable(t, func(t *testing.T, s *Store, m *Mirror, _ *rules.Table, g *subscriber.Group) {
		ctx := t.Context()
		unusedAt, err := s.head(ctx, groups.feed)
		Must(t, err)
		Must(t, s.ChangeGroup(ctx, nil, g, Entry{}))
		_, err = s.removeUnused(ctx, &Version{Name: "night", Version: 1}, unusedAt)
		ErrorContains(t, err, "try again")
		_, err = m.RemoveTable(ctx, "night", 1, "test", "")
		ErrorContains(t, err, "group 9990000001 uses it")
		Must(t, s.ChangeGroup(ctx, g, nil, Entry{}))

		lock, err := s.BeginImport(ctx)
		Must(t, err)
		_, err = m.RemoveTable(ctx, "night", 1, "test", "")
		ErrorContains(t, err, "an import")
		lock.End(ctx)

		_, err = m.RemoveTable(ctx, "night", 1, "test", "")
		Must(t, err)
		ErrorContains(t, s.ChangeGroup(ctx, nil, g, Entry{}), `"night", which has been removed`)
	})
}

func TestARemovedTableIsNotSeededAndItsVersionsGoOn(t *testing.T) {
	withNightTable(t, func(t *testing.T, s *Store, m *Mirror, table *rules.Table, g *subscriber.Group) {
		ctx := t.Context()
		_, err := m.RemoveTable(ctx, "night", 2, "test", "")
		ErrorContains(t, err, "is at version 1")
		_, err = m.RemoveTable(ctx, "night", 1, "test", "")
		Must(t, err)
		_, err = s.Seed(ctx, "night", table, "test", "")
		ErrorContains(t, err, "removed")
		_, err = s.Publish(ctx, "night", 1, table, "test", "")
		ErrorContains(t, err, "not found")

		v, err := s.Publish(ctx, "night", 0, table, "test", "")
		Must(t, err)
		Equal(t, v.Version, 2)
		Must(t, s.ChangeGroup(ctx, nil, g, Entry{}))
		removed, err := s.RemovedTables(ctx)
		Must(t, err)
		Equal(t, len(removed), 0)
	})
}

func TestOnlyTheLatestRemovalsAreRemembered(t *testing.T) {
	t.Parallel()
	withNightTable(t, func(t *testing.T, s *Store, m *Mirror, table *rules.Table, _ *subscriber.Group) {
		ctx := t.Context()
		_, err := m.RemoveTable(ctx, "night", 1, "test", "")
		Must(t, err)
		for i := range MaxTables {
			_, err = s.TableVersion(ctx, "night", 1)
			Must(t, err)
			_, err = s.Publish(ctx, fmt.Sprint(i), 0, table, "test", "")
			Must(t, err)
			_, err = m.RemoveTable(ctx, fmt.Sprint(i), 1, "test", "")
			Must(t, err)
		}
		_, err = s.TableVersion(ctx, "night", 1)
		ErrorContains(t, err, "not found")
		removed, err := s.RemovedTables(ctx)
		Must(t, err)
		Equal(t, len(removed), MaxTables)
	})
}
