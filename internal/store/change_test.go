package store_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"twinscp/internal/multisim/subscriber"
	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/store"
	"twinscp/internal/testenv"
	"twinscp/internal/trace"
	"twinscp/rules"
)

func forwardAll(t *testing.T) *rules.Table {
	t.Helper()
	table, err := rules.Read(strings.NewReader("sim1,sim2,action\n*,*,forward"))
	Must(t, err)
	return table
}

// Where it matters, another node writes between the two tries, so that no repeat can tell its own work by what it finds.
func TestAWriteWhoseReplyIsLostHappensOnce(t *testing.T) {
	t.Parallel()
	server, ctx := testenv.NewRedis(t).Start(), t.Context()
	proxy := testenv.NewProxy(t, server)
	s, other := open(t, proxy.URL()), open(t, server.URL())
	g, entry := group(1, 2), store.Entry{Author: "test"}
	repeated := func(key string, meanwhile, write func() error) {
		t.Helper()
		between := make(chan error, 1)
		proxy.LoseReply(key, func() { between <- meanwhile() })
		Must(t, write())
		Equal(t, proxy.Lost(), true)
		Must(t, <-between)
	}
	nothing := func() error { return nil }
	logged := func(want int) {
		t.Helper()
		entries, err := s.Log(ctx, "", 100)
		Must(t, err)
		Equal(t, len(entries), want)
	}

	publish := func(by *store.Store, base int) func() error {
		return func() error { _, err := by.Publish(ctx, "night", base, forwardAll(t), "test", ""); return err }
	}
	repeated(":tables", publish(other, 1), publish(s, 0))
	logged(2)

	change := func(by *store.Store, from, to *subscriber.Group) func() error {
		return func() error { return by.ChangeGroup(ctx, from, to, entry) }
	}
	repeated(":groups", nothing, change(s, nil, &g))
	repeated(":groups", change(other, nil, &g), change(s, &g, nil))
	logged(5)
	stored, err := s.Group(ctx, g.Number)
	Must(t, err)
	Equal(t, stored, &g)
	repeated(":groups", nothing, func() error {
		added, _, err := s.AddGroups(ctx, "test", []subscriber.Group{group(3, 4)})
		Equal(t, added, 1)
		return err
	})
	repeated(":log", nothing, func() error { return s.Note(ctx, entry) })
	logged(7)

	var im *store.Import
	repeated(":import", nothing, func() (err error) { im, err = s.BeginImport(ctx); return err })
	repeated(":groups", nothing, func() error { return im.Write(ctx, []subscriber.Group{group(5, 6)}, entry, func(int) {}) })
	repeated(":import", nothing, func() error { im.End(ctx); return nil })
	logged(8)

	save := func(by *store.Store, text string) func() error {
		loaded, err := by.LoadRecord(ctx, g.Number)
		return func() error {
			_, failed := by.SaveRecord(ctx, g.Number, loaded, store.Update{Record: []byte(text), Work: new(store.Work)})
			return errors.Join(err, failed)
		}
	}
	repeated(":records", func() error { return save(other, "second")() }, save(s, "first"))
	repeated(":work", nothing, func() error { return s.Hurry(ctx, g.Number, true) })
	backlog, err := s.Backlog(ctx)
	Must(t, err)
	Equal(t, []int64{backlog.Changes, backlog.Bulk}, []int64{3, 5})

	appendTo := func(by *store.Store, text string) func() error {
		return func() error {
			return by.UpdateRoamer(ctx, "001010000000001", func(old []byte) ([]byte, error) { return append(slices.Clip(old), text...), nil })
		}
	}
	repeated("}:done:", appendTo(other, "b"), appendTo(s, "a"))
	Equal(t, server.Command("STRLEN twinscp:roamer:001010000000001"), ":2")

	repeated(":hits:", nothing, func() error { return s.AddHits(ctx, map[store.Hit]int64{{"night", 1, 1}: 5, {"night", 1, 2}: 7}) })
	hits, err := s.Hits(ctx, "night", 1)
	Must(t, err)
	Equal(t, hits, map[int]int64{1: 5, 2: 7})

	repeated(":parts", nothing, func() error {
		return s.SaveRecords(ctx, store.Retention{Age: time.Hour, Bytes: 1 << 20}, []*trace.Record{{Summary: trace.Summary{At: time.Now()}}})
	})
	Equal(t, server.Command("XLEN twinscp:{trace}:feed"), ":1")

	repeated(":id-prefixes", nothing, func() error {
		server.Command("SET twinscp:{directory}:last-id-prefix 6")
		prefix, err := s.TakeIDPrefix(ctx, "999")
		Equal(t, prefix, 7)
		return err
	})

	const lasting = `EVAL "local n = 0 for _, k in ipairs(redis.call('KEYS', '*:done:*')) do if redis.call('TTL', k) < 0 then n = n + 1 end end return n" 0`
	Equal(t, server.Command(lasting), ":0")
}

func TestAnEmptiedStoreTakesNoChange(t *testing.T) {
	server, ctx := testenv.NewRedis(t).Start(), t.Context()
	s, g := open(t, server.URL()), group(1, 2)
	Must(t, s.Writable(ctx))
	Equal(t, server.Command("FLUSHALL"), "+OK")
	refused := func(keys string) {
		t.Helper()
		for name, err := range map[string]error{
			"writable": s.Writable(ctx),
			"group":    s.ChangeGroup(ctx, nil, &g, store.Entry{}),
			"table":    errorOf(s.Publish(ctx, "night", 0, forwardAll(t), "test", "")),
			"import":   errorOf(s.BeginImport(ctx)),
			"sync":     errorOf(s.Group(ctx, g.Number)),
			"sync now": s.Hurry(ctx, g.Number, true),
			"note":     s.Note(ctx, store.Entry{}),
			"hits":     s.AddHits(ctx, map[store.Hit]int64{{"night", 1, 1}: 1}),
			"audit":    s.ScheduleAudits(ctx, true, time.Hour, 1),
			"mend":     errorOf(s.Mend(ctx)),
			"roamer":   s.UpdateRoamer(ctx, "001010000000001", func([]byte) ([]byte, error) { return []byte("x"), nil }),
		} {
			if !errors.Is(err, store.ErrEmptied) {
				t.Errorf("%s: got %v", name, err)
			}
		}
		Equal(t, server.Command("DBSIZE"), keys)
	}
	refused(":0")
	open(t, server.URL()) // another node begins afresh
	refused(":2")
}

func errorOf[T any](_ T, err error) error { return err }
