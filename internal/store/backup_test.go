package store_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"twinscp/internal/multisim/subscriber"
	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/store"
	"twinscp/internal/testenv"
)

func backUp(t *testing.T, s *store.Store) string {
	t.Helper()
	var file strings.Builder
	Must(t, s.WriteBackup(t.Context(), &file))
	return file.String()
}

func restore(t *testing.T, s *store.Store, file string, force bool) error {
	_, err := s.Restore(t.Context(), strings.NewReader(file), "ops", force)
	return err
}

// itemsOf returns the lines of a backup that two stores with the same data have in common.
func itemsOf(file string) []string {
	lines := strings.Split(strings.TrimSpace(file), "\n")
	return slices.Sorted(slices.Values(slices.DeleteFunc(lines[1:len(lines)-1], func(line string) bool { return strings.Contains(line, ` restore\"`) })))
}

// fill gives a store groups, each with the work of its first copy, and for the first a stuck record and a change to spread.
func fill(t *testing.T, s *store.Store, count int) {
	t.Helper()
	all := make([]subscriber.Group, count)
	for i := range all {
		all[i] = group(2*i, 2*i+1)
	}
	add(t, s, all...)
	_, err := s.SaveRecord(t.Context(), all[0].Number, store.Record{}, store.Update{Record: []byte("\xff\x00"), Profile: new(subscriber.Standing), Stuck: "refused", Work: &store.Work{Trace: "00-1"}})
	Must(t, err)
}

func redisAt(t *testing.T) (*store.Store, *redis.Client) {
	server := testenv.NewRedis(t).Start()
	raw := redis.NewClient(&redis.Options{Addr: server.Address})
	t.Cleanup(func() { _ = raw.Close() })
	return open(t, server.URL()), raw
}

func TestABackupComesBackTheSame(t *testing.T) {
	t.Parallel()
	onBoth(t, func(t *testing.T, to *store.Store) {
		const count = 1100 // more than a page
		ctx, from := t.Context(), open(t, store.Embedded)
		fill(t, from, count)
		nextChange(t, from) // work that a node has taken is still to be done

		mirror := store.NewMirror(to, Faults())
		add(t, to, group(9000, 9001))
		Must(t, mirror.Refresh(ctx))
		file := backUp(t, from)
		Must(t, restore(t, to, strings.ReplaceAll(file, "\n", "\r\n"), true))
		Equal(t, itemsOf(backUp(t, to)), itemsOf(file))

		Must(t, mirror.Refresh(ctx))
		Equal(t, mirror.Len(), count)
		record, err := to.LoadRecord(ctx, group(0).Number)
		Must(t, err)
		Equal(t, string(record.Value), "\xff\x00")
		backlog, err := to.Backlog(ctx)
		Must(t, err)
		Equal(t, []int64{backlog.Changes, backlog.Bulk, backlog.Stuck}, []int64{1, count, 1})
		was, err := from.Log(ctx, "", 10)
		Must(t, err)
		log, err := to.Log(ctx, "", 10)
		Must(t, err)
		Equal(t, []string{log[0].Action, log[1].Action, log[0].Author}, []string{"finish restore", "begin restore", "ops"})
		Equal(t, log[2:], was)
	})
}

func TestABackupCarriesKeysThatItDoesNotKnow(t *testing.T) {
	ctx := t.Context()
	from, source := redisAt(t)
	to, target := redisAt(t)
	source.Set(ctx, "twinscp:later", "kept", time.Hour)
	source.HSet(ctx, "twinscp:{later}:hash", "", "no name")
	source.XAdd(ctx, &redis.XAddArgs{Stream: "twinscp:{later}:stream", ID: "5-1", Values: []string{"a", "b"}})
	left := []string{"twinscp:{trace}:bytes", "twinscp:{later}:epoch", "twinscp:{later}:done:1", "twinscp:{directory}:last-id-prefix", "another-program"}
	for _, key := range left {
		source.Set(ctx, key, "source", 0)
		target.Set(ctx, key, "target", 0)
	}
	Must(t, restore(t, to, backUp(t, from), false))
	Equal(t, target.Get(ctx, "twinscp:later").Val(), "kept")
	Equal(t, target.TTL(ctx, "twinscp:later").Val().Round(10*time.Minute), time.Hour)
	Equal(t, target.HGetAll(ctx, "twinscp:{later}:hash").Val(), map[string]string{"": "no name"})
	Equal(t, target.XRange(ctx, "twinscp:{later}:stream", "-", "+").Val()[0].ID, "5-1")
	for _, key := range left {
		Equal(t, target.Get(ctx, key).Val(), "target")
	}

	source.SAdd(ctx, "twinscp:set", "a")
	ErrorContains(t, from.WriteBackup(ctx, io.Discard), "twinscp:set", "cannot back up")
}

func TestADamagedBackupChangesNothing(t *testing.T) {
	from, to := open(t, store.Embedded), open(t, store.Embedded)
	fill(t, from, 2)
	add(t, to, group(9000, 9001))
	file, before := backUp(t, from), backUp(t, to)
	lines := strings.SplitAfter(file, "\n")
	for damaged, want := range map[string]string{
		"":                                     "the file is empty",
		"number,msisdn,imsi\n":                 "first line is not one that",
		file[:len(file)-10]:                    fmt.Sprintf("line %d is damaged or cut off", len(lines)-1),
		strings.Join(lines[:3], ""):            "cut off after line 3",
		file + file:                            "comes after its end",
		strings.Replace(file, lines[2], "", 1): "has been changed",
		strings.Replace(file, "refused", "allowed", 1):                       "has been changed",
		strings.Replace(file, "twinscp:{directory}:owners", "owners", 1):     `the key "owners" has no place`,
		strings.Replace(file, `"twinscp_backup":1`, `"twinscp_backup":2`, 1): "file format 2, and this release reads 1",
		strings.Replace(file, `"store_format":1`, `"store_format":7`, 1):     "store format 7",
	} {
		err := restore(t, to, damaged, true)
		ErrorContains(t, err, want)
		Equal(t, errors.Is(err, store.ErrBadBackup), true)
	}
	Equal(t, itemsOf(backUp(t, to)), itemsOf(before))
}

func TestOnlyASeededStoreCountsAsEmpty(t *testing.T) {
	ctx, from, seed := t.Context(), open(t, store.Embedded), group(9000, 9001)
	fill(t, from, 1)
	file := backUp(t, from)
	for want, use := range map[string]func(*store.Store) error{
		"": func(*store.Store) error { return nil },
		`0 groups and 0 tables, with 1 change in the audit log (the last is "remove group" of it, by ann)`: func(s *store.Store) error {
			return s.ChangeGroup(ctx, &seed, nil, store.Entry{Author: "ann", Action: "remove group", Subject: "it"})
		},
		"1 change of profiles": func(s *store.Store) error { return s.Hurry(ctx, seed.Number, false) },
		"such as twinscp:roamer:001010000000001": func(s *store.Store) error {
			return s.UpdateRoamer(ctx, "001010000000001", func([]byte) ([]byte, error) { return []byte("{}"), nil })
		},
	} {
		to := open(t, store.Embedded)
		_, _, err := to.AddGroups(ctx, store.SeedAuthor, []subscriber.Group{seed})
		Must(t, errors.Join(err, use(to)))
		if want != "" {
			ErrorContains(t, restore(t, to, file, false), "the store is not empty", want, "--force")
		}
		Must(t, restore(t, to, file, want != ""))
		Equal(t, itemsOf(backUp(t, to)), itemsOf(file))
	}
}

// failsAgain is a file of which only half can be read the second time.
type failsAgain struct{ *strings.Reader }

func (f failsAgain) Seek(int64, int) (int64, error) {
	whole, _ := io.ReadAll(io.NewSectionReader(f, 0, f.Size()))
	f.Reset(string(whole[:len(whole)/2]))
	return 0, nil
}

func TestARestoreThatStopsHalfWayShowsAndCanBeRepeated(t *testing.T) {
	t.Parallel()
	onBoth(t, func(t *testing.T, to *store.Store) {
		ctx, from, mirror := t.Context(), open(t, store.Embedded), store.NewMirror(to, Faults())
		fill(t, from, 400)
		file, other := backUp(t, from), backUp(t, to)
		add(t, to, group(9000, 9001))
		Must(t, mirror.Refresh(ctx))
		_, err := to.Restore(ctx, failsAgain{strings.NewReader(file)}, "ops", true)
		ErrorContains(t, err, "stopped half-way")

		Must(t, mirror.Refresh(ctx))
		Equal(t, mirror.Group(group(9000, 9001).Number) != nil, true)
		for _, err := range []error{
			to.WriteBackup(ctx, io.Discard),
			to.ChangeGroup(ctx, nil, new(group(9002, 9003)), store.Entry{}),
			errorOf(to.BeginImport(ctx)),
			errorOf(to.Publish(ctx, "night", 0, forwardAll(t), "test", "")),
			errorOf(to.PublishSteering(ctx, "cards", 0, nil, "test", "")),
			errorOf(mirror.RemoveTable(ctx, "night", 1, "test", "")),
		} {
			ErrorContains(t, err, "ops began to restore", "has not finished")
		}
		ErrorContains(t, restore(t, to, other, false), "an unfinished restore of another file")
		Must(t, restore(t, to, file, false))
		Equal(t, itemsOf(backUp(t, to)), itemsOf(file))
	})
}

// meddler is a file that lets something happen once, when a text has been written to it.
type meddler struct {
	bytes.Buffer
	at     string
	meddle func()
}

func (m *meddler) Write(p []byte) (int, error) {
	if m.meddle != nil && bytes.Contains(p, []byte(m.at)) {
		m.meddle()
		m.meddle = nil
	}
	return m.Buffer.Write(p)
}

func TestWorkThatEndsDuringABackupIsNotLost(t *testing.T) {
	ctx, from, to, shared := t.Context(), open(t, store.Embedded), open(t, store.Embedded), group(0).Number
	fill(t, from, 200)
	// The records have been read by now, and the changes have not.
	file := &meddler{at: "{directory}:work", meddle: func() {
		ErrorContains(t, from.ChangeGroup(ctx, nil, new(group(9000, 9001)), store.Entry{}), "try again")
		record, err := from.LoadRecord(ctx, shared)
		Must(t, err)
		_, err = from.SaveRecord(ctx, shared, record, store.Update{Record: []byte("nothing is owed")})
		Must(t, err)
		Must(t, from.Finish(ctx, nextChange(t, from)))
	}}
	Must(t, from.WriteBackup(ctx, file))
	Must(t, restore(t, to, file.String(), false))
	work := nextChange(t, to)
	Equal(t, work.Group, shared)
	Equal(t, work.Audit, true)
}

func nextChange(t *testing.T, s *store.Store) store.Work {
	t.Helper()
	var taken []store.Work
	Eventually(t, "a change", func() bool {
		taken, _ = s.Changes("test").Take(t.Context(), 1)
		return len(taken) > 0
	})
	return taken[0]
}

func TestARestoreRevivesAStoreThatWasEmptied(t *testing.T) {
	s, raw := redisAt(t)
	mirror := store.NewMirror(s, Faults())
	fill(t, s, 2)
	file := backUp(t, s)
	Must(t, mirror.Refresh(t.Context()))
	Must(t, raw.FlushAll(t.Context()).Err())
	ErrorContains(t, s.WriteBackup(t.Context(), io.Discard), "has lost its data")
	Must(t, restore(t, s, file, false))
	add(t, s, group(9000, 9001))
	Must(t, mirror.Refresh(t.Context()))
	Equal(t, mirror.Len(), 3)
}

func TestATokenCannotPassForTheNodeItself(t *testing.T) {
	ctx, file := t.Context(), backUp(t, open(t, store.Embedded))
	for _, token := range []string{"sync", store.SeedAuthor} {
		s := open(t, store.Embedded)
		Must(t, errorOf(s.Publish(ctx, "night", 0, forwardAll(t), token, "by hand")))
		ErrorContains(t, restore(t, s, file, false), "the store is not empty", "by "+token)
	}
	s := open(t, store.Embedded)
	Must(t, errorOf(s.Seed(ctx, "night", forwardAll(t), store.SeedAuthor, store.SeedComment)))
	for _, action := range []string{"lose barring", "erase forwarding"} {
		Must(t, s.Note(ctx, store.Entry{Author: "sync", Action: action}))
	}
	Must(t, restore(t, s, file, false))
}

func TestABackupNeedsNoWrite(t *testing.T) {
	t.Parallel()
	for _, setting := range []string{"maxmemory", "min-replicas-to-write"} {
		t.Run(setting, func(t *testing.T) {
			ctx := t.Context()
			s, raw := redisAt(t)
			fill(t, s, 200)
			whole := backUp(t, s)
			Must(t, raw.ConfigSet(ctx, setting, "1").Err())
			Equal(t, store.Refused(s.Writable(ctx)), true)
			Equal(t, itemsOf(backUp(t, s)), itemsOf(whole))

			file := &meddler{at: "{directory}:work", meddle: func() {
				Must(t, raw.ConfigSet(ctx, setting, "0").Err())
				add(t, s, group(9000, 9001))
			}}
			ErrorContains(t, s.WriteBackup(ctx, file), "groups have changed during the backup")
		})
	}
}
