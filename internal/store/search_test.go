package store_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"twinscp/internal/multisim/number"
	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/store"
	"twinscp/internal/testenv"
	"twinscp/internal/trace"
)

var (
	roomy   = store.Retention{Age: time.Hour, Bytes: 1 << 30}
	britain = number.Plan{CountryCode: "44", NationalPrefix: "0", InternationalPrefix: "00"}
)

// samples returns records whose reasons name them, newest first.
func samples() (all []*trace.Record) {
	for i, s := range []trace.Summary{
		{Reason: "dialled", Number: "447700900110", Dialled: "07700900022"},
		{Reason: "forwarded", Number: "447700900100", Caller: "447700900010", Verdict: trace.Verdict{To: "+447700900022"}},
		{Reason: "watch", Number: "447700900100", SIMs: []trace.SIM{{MSISDN: "447700900101", Name: "Anna's Watch"}}},
		{Reason: "abroad", Number: "17700900022", Dialled: "*121#"},
	} {
		s.ID, s.At = trace.ID{0xab, 0xcd, byte(i)}, time.Now().Add(-time.Duration(i+1)*time.Minute)
		all = append(all, &trace.Record{Summary: s})
	}
	return all
}

// findsTheSamples turns pages of one record, so that the cursor is tried too.
func findsTheSamples(t *testing.T, s *store.Store) {
	t.Helper()
	for _, c := range []struct {
		clue store.Clue
		want []string
	}{
		{store.Clue{Numbers: []number.E164{"447700900022"}}, []string{"dialled", "forwarded"}},
		{store.Clue{Numbers: []number.E164{"447700900100", "447700900101"}}, []string{"forwarded", "watch"}},
		{store.Clue{Ending: "900022"}, []string{"dialled", "forwarded", "abroad"}},
		{store.Clue{Ending: "800022"}, nil},
		{store.Clue{Ending: "101"}, []string{"watch"}},
		{store.Clue{Text: "anna's w"}, []string{"watch"}},
		{store.Clue{Text: "*121#"}, []string{"abroad"}},
		{store.Clue{ID: "abcd01"}, []string{"forwarded"}},
	} {
		var got []string
		for found := (store.Found{Next: "~"}); found.Next != ""; {
			var err error
			found, err = s.Search(t.Context(), store.Filter{Any: c.clue, Plan: britain}, found.Next, 1)
			Must(t, err)
			for _, r := range found.Records {
				got = append(got, r.Reason)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%+v: got %q, want %q", c.clue, got, c.want)
		}
	}
}

func TestARecordIsFoundByAnyClue(t *testing.T) {
	onBoth(t, func(t *testing.T, s *store.Store) {
		Must(t, s.SaveRecords(t.Context(), roomy, samples()))
		findsTheSamples(t, s)
	})
}

// storeAsOfOld writes what a search reads of records as commit 5f62450 does, without the terms of their endings.
func storeAsOfOld(t *testing.T, url string, records []*trace.Record) {
	t.Helper()
	options, err := redis.ParseURL(url)
	Must(t, err)
	client := redis.NewClient(options)
	defer client.Close()
	pipe := client.Pipeline()
	for _, r := range records {
		summary, err := json.Marshal(r.Summary)
		Must(t, err)
		for _, term := range []string{"*", string(r.Number)} {
			pipe.ZAdd(t.Context(), "twinscp:{trace}:index", redis.Z{Member: fmt.Sprintf("%s|%017d|%v", term, r.At.UnixMicro(), r.ID)})
		}
		pipe.HSet(t.Context(), "twinscp:{trace}:summaries", r.ID.String(), summary)
	}
	pipe.XAdd(t.Context(), &redis.XAddArgs{Stream: "twinscp:{trace}:feed", Values: []string{"id", records[0].ID.String()}})
	_, err = pipe.Exec(t.Context())
	Must(t, err)
}

func TestAnOlderNodesRecordsAreFoundUpToTheLimit(t *testing.T) {
	t.Parallel()
	url := testenv.NewRedis(t).Start().URL()
	s, all := open(t, url), samples()
	Must(t, s.SaveRecords(t.Context(), roomy, all[2:3]))
	storeAsOfOld(t, url, []*trace.Record{all[1], all[3]})
	Must(t, s.SaveRecords(t.Context(), roomy, all[:1]))
	findsTheSamples(t, s)

	crowd := make([]*trace.Record, store.MaxScan)
	for i := range crowd {
		crowd[i] = record(time.Second, 0)
	}
	storeAsOfOld(t, url, crowd)
	search := func(clue store.Clue, cursor string) store.Found {
		found, err := s.Search(t.Context(), store.Filter{Any: clue}, cursor, 10)
		Must(t, err)
		return found
	}
	first := search(store.Clue{Text: "anna"}, "")
	Equal(t, len(first.Records), 0)
	Equal(t, first.Stopped.UnixMicro(), crowd[0].At.UnixMicro())
	rest := search(store.Clue{Text: "anna"}, first.Next)
	Equal(t, len(rest.Records) == 1 && rest.Stopped.IsZero() && rest.Next == "", true)
	Equal(t, len(search(store.Clue{Numbers: []number.E164{"447700900100"}}, "").Records), 2) // a whole number reaches past the crowd
}

func TestTheStoreKnowsWhichRecordsAreGone(t *testing.T) {
	onBoth(t, func(t *testing.T, s *store.Store) {
		horizon, _, err := s.Horizon(t.Context())
		Must(t, err)
		Equal(t, horizon.IsZero(), !s.IsEmbedded())
		for _, c := range []struct {
			gone *trace.Record
			why  store.Bound
		}{{record(2*time.Hour, 1), store.ByAge}, {record(time.Minute, 9000), store.BySize}} {
			Must(t, s.SaveRecords(t.Context(), store.Retention{Age: time.Hour, Bytes: 9000}, []*trace.Record{c.gone}))
			horizon, why, err := s.Horizon(t.Context())
			Must(t, err)
			Equal(t, why, c.why)
			Equal(t, horizon.UnixMicro(), c.gone.At.UnixMicro())
		}

		now := time.Now()
		gap := func(node number.E164, ago time.Duration, skipped uint64) store.Gap {
			return store.Gap{Node: node, From: now.Add(-ago), To: now.Add(time.Minute - ago), Missed: store.Missed{Skipped: skipped}}
		}
		for _, g := range []store.Gap{gap("1", 3*time.Hour, 1), gap("1", 30*time.Minute, 9), gap("1", 30*time.Minute, 10), gap("12", 30*time.Minute, 3), gap("1", 5*time.Minute, 4)} {
			Must(t, s.SaveGap(t.Context(), roomy, g))
		}
		skipped := func(since, until time.Time) (sum uint64) {
			gaps, err := s.Gaps(t.Context(), since, until)
			Must(t, err)
			for _, g := range gaps {
				sum += g.Skipped
			}
			return sum
		}
		Equal(t, skipped(time.Time{}, time.Time{}), 17)
		Equal(t, skipped(now.Add(-25*time.Minute), time.Time{}), 4)
		Equal(t, skipped(now.Add(-1770*time.Second), now.Add(-20*time.Minute)), 13)
	})
}
