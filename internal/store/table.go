package store

import (
	"context"
	"hash/maphash"
	"iter"
	"runtime"
	"slices"
	"sync"

	"github.com/redis/go-redis/v9"
)

// table is a hash that every node keeps in memory, and a stream of its latest changes.
type table struct{ hash, feed string }

// luaPublish sets a field of a table, or deletes it if the value is empty.
const luaPublish = `
local function publish(hash, feed, field, value)
	if value == '' then redis.call('HDEL', hash, field) else redis.call('HSET', hash, field, value) end
	redis.call('XADD', feed, 'MAXLEN', '~', 10000, '*', 'field', field, 'value', value)
end`

// feedHead returns the ID of a feed's last entry. It gives an empty feed one, so that there is always a place to go on from.
var feedHead = redis.NewScript(`
local last = redis.call('XREVRANGE', KEYS[1], '+', '-', 'COUNT', 1)[1]
return last and last[1] or redis.call('XADD', KEYS[1], '*', 'field', '', 'value', '')`)

// emptyFeed is the place before any entry.
const emptyFeed = "0-0"

// head returns the place to follow a feed from, even if the feed is empty and Redis takes no writes.
func (s *Store) head(ctx context.Context, feed string) (string, error) {
	head, err := feedHead.Run(ctx, s.client, []string{feed}).Text()
	if Refused(explain(err)) {
		var last []redis.XMessage
		if last, err = s.client.XRevRangeN(ctx, feed, "+", "-", 1).Result(); len(last) == 0 {
			return emptyFeed, err
		}
		head = last[0].ID
	}
	return head, err
}

const pageSize = 1000

// follower keeps a copy of one table up to date.
type follower struct {
	table
	apply  func(field, value string) // safe for concurrent use
	fields iter.Seq[string]          // those in the copy

	mu   sync.Mutex
	read bool   // a load has begun, so the copy may have fields
	seen uint64 // the feed's version when it was last read to its end
	last string // the ID of the last entry applied; empty before the first load
}

// load reads the whole table. Changes made meanwhile are applied again by the next catchUp.
func (f *follower) load(ctx context.Context, s *Store) error {
	if err := s.checkData(ctx); err != nil { // memory is worth more than a store that came back empty
		return err
	}
	head, err := s.head(ctx, f.feed)
	if err != nil {
		return err
	}
	// Hashes tell the fields that have gone, in a tenth of the memory that their names would take.
	var present []uint64
	seed, hadAny := maphash.MakeSeed(), f.read
	f.read = true
	err = f.applyAll(ctx, s, func(field string) {
		if hadAny {
			present = append(present, maphash.String(seed, field))
		}
	})
	if err != nil {
		return err
	}
	if slices.Sort(present); hadAny {
		for field := range f.fields {
			if _, found := slices.BinarySearch(present, maphash.String(seed, field)); !found {
				f.apply(field, "")
			}
		}
	}
	f.last = head
	return nil
}

// maxDecoders is about as many as one Redis can keep busy.
const maxDecoders = 4

// applyAll decodes pages on several cores, while the next one is on its way.
func (f *follower) applyAll(ctx context.Context, s *Store, note func(field string)) error {
	var decoders sync.WaitGroup
	defer decoders.Wait()
	places := make(chan struct{}, min(maxDecoders, runtime.GOMAXPROCS(0)))
	return s.scanPages(ctx, f.hash, func(page []string) {
		visitPairs(page, func(field, _ string) { note(field) })
		places <- struct{}{}
		decoders.Go(func() {
			visitPairs(page, f.apply)
			<-places
		})
	})
}

// scan visits every field of a hash.
func (s *Store) scan(ctx context.Context, hash string, visit func(field, value string)) error {
	return s.scanPages(ctx, hash, func(page []string) { visitPairs(page, visit) })
}

func (s *Store) scanPages(ctx context.Context, hash string, visit func(page []string)) (err error) {
	for cursor, more := uint64(0), true; more; more = cursor != 0 {
		var page []string
		if page, cursor, err = whole(s.client).HScan(ctx, hash, cursor, "", pageSize).Result(); err != nil {
			return err
		}
		visit(page)
	}
	return nil
}

func visitPairs(page []string, visit func(field, value string)) {
	for i := 0; i+1 < len(page); i += 2 {
		visit(page[i], page[i+1])
	}
}

// catchUp applies the changes since the last one seen. If that one is gone, so may others be: the
// feed was trimmed, or a fail-over lost it. Then the whole table is read again.
func (f *follower) catchUp(ctx context.Context, s *Store) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	version := s.version(f.feed)
	if version != 0 && version == f.seen && f.last != "" {
		return nil
	}
	for {
		if f.last == "" {
			if err := f.load(ctx, s); err != nil {
				return err
			}
		}
		var err error
		f.last, err = s.readFeed(ctx, f.feed, f.last, func(entry redis.XMessage) { f.apply(text(entry, "field"), text(entry, "value")) })
		if err != nil {
			return err
		}
		if f.last != "" {
			f.seen = version
			return nil
		}
	}
}

// readFeed visits the entries after last, and returns the new place. That is "" if last is no longer in the feed.
func (s *Store) readFeed(ctx context.Context, feed, last string, visit func(redis.XMessage)) (string, error) {
	for {
		entries, err := s.client.XRangeN(ctx, feed, last, "+", pageSize).Result()
		if err != nil || len(entries) == 0 && last == emptyFeed {
			return last, err
		}
		if len(entries) == 0 || entries[0].ID != last {
			return "", nil
		}
		for _, entry := range entries[1:] {
			visit(entry)
			last = entry.ID
		}
		if len(entries) < pageSize {
			return last, nil
		}
	}
}

func text(entry redis.XMessage, field string) string {
	value, _ := entry.Values[field].(string)
	return value
}
