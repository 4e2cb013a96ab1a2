package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"
)

// carried reports whether a backup has a key. It names those left out, so that the keys of a later release are carried unasked.
// They are call records, what SIP has shown of the SIMs, and what has a meaning only for one store and the nodes that run on it.
func carried(key string) bool {
	return strings.HasPrefix(key, prefix) && !strings.HasPrefix(key, traces) && key != facts.hash && !isFeed(key) &&
		!slices.Contains([]string{formatKey, importKey, restoreKey, auditKey, prefixesKey, directory + "last-id-prefix"}, key) &&
		!strings.HasSuffix(key, ":epoch") && !strings.Contains(key, ":done:")
}

func isFeed(key string) bool {
	return !strings.HasPrefix(key, traces) && (strings.HasSuffix(key, ":feed") || strings.HasSuffix(key, "-feed"))
}

func isWork(key string) bool { return strings.HasSuffix(key, "}:work") }

// perGroup returns the hashes that have a field for each group, and change together.
func (k *shard) perGroup() []string { return []string{k.versions, k.records, k.profiles.hash, k.stuck} }

// syncKeys returns the keys of sync's records and work.
func syncKeys() []string {
	keys := []string{bulkStream}
	for i := range shards {
		keys = append(append(keys, shards[i].work), shards[i].perGroup()...)
	}
	return keys
}

// keys returns those of the store that are wanted, in order.
func (s *Store) keys(ctx context.Context, wanted func(string) bool) (keys []string, err error) {
	var mu sync.Mutex
	err = eachMaster(ctx, s.client, func(ctx context.Context, master *redis.Client) error {
		found := master.Scan(ctx, 0, prefix+"*", pageSize).Iterator()
		for key := range found.Vals(ctx) {
			if wanted(key) {
				mu.Lock()
				keys = append(keys, key)
				mu.Unlock()
			}
		}
		return found.Err()
	})
	slices.Sort(keys)
	return slices.Compact(keys), err
}

// WriteBackup writes all but the call records to a file, while nodes go on working. Changes of groups are refused meanwhile.
func (s *Store) WriteBackup(ctx context.Context, to io.Writer) error {
	var stoodStill func(context.Context) error
	lock, err := s.BeginImport(ctx)
	if err == nil {
		defer lock.End(context.WithoutCancel(ctx))
		stoodStill = lock.check
	} else if Refused(err) { // the lock is a write too
		stoodStill, err = s.watchGroups(ctx)
	}
	if err != nil {
		return err
	}
	if err := s.checkData(ctx); err != nil {
		return err
	}

	// A restore writes in the order of the file. The log is first, to have its place before anybody adds to it. A live table
	// is read before its history, which then has it. Groups come before their sync records, which a worker would otherwise delete.
	first, apart := []string{logKey, tables.hash, steeringTables.hash, versionsKey}, syncKeys()
	others, err := s.keys(ctx, func(key string) bool {
		return carried(key) && !slices.Contains(first, key) && !slices.Contains(apart, key)
	})
	if err != nil {
		return err
	}
	b := &backup{Store: s, file: newBackupWriter(to), seed: maphash.MakeSeed(), saved: map[uint64]bool{}}
	for page := range slices.Chunk(append(first, others...), pageSize) {
		if err := b.copyKeys(ctx, page); err != nil {
			return err
		}
	}
	if err := b.copySync(ctx); err != nil {
		return err
	}
	if err := cmp.Or(s.checkData(ctx), stoodStill(ctx)); err != nil {
		return err
	}
	return b.file.end()
}

// watchGroups stands in for the lock. Its check fails if a group has changed since, or a restore has begun.
func (s *Store) watchGroups(ctx context.Context) (check func(context.Context) error, err error) {
	before, err := s.head(ctx, groups.feed)
	return func(ctx context.Context) error {
		if unfinished, err := s.UnfinishedRestore(ctx); err != nil {
			return err
		} else if unfinished != nil {
			return &RestoringError{*unfinished}
		}
		after, err := s.head(ctx, groups.feed)
		if err == nil && after != before {
			return &StaleError{"groups have changed during the backup, which could not lock them because Redis refused writes: try again"}
		}
		return err
	}, err
}

// check fails if the lock has run out, so that others may have changed groups.
func (im *Import) check(ctx context.Context) error {
	holder, err := im.store.client.Get(ctx, importKey).Result()
	if errors.Is(err, redis.Nil) || err == nil && holder != im.lock {
		return errors.New("the lock that holds the groups still was lost")
	}
	return err
}

// backup is one that is being made.
type backup struct {
	*Store
	file  *backupWriter
	seed  maphash.Seed
	saved map[uint64]bool // the versions of the sync records in the file
}

func (b *backup) versionOf(group, version string) uint64 {
	return maphash.Comparable(b.seed, [2]string{group, version})
}

func (b *backup) copyKeys(ctx context.Context, keys []string) error {
	pipe := whole(b.client).Pipeline()
	kinds, lives, values := make([]*redis.StatusCmd, len(keys)), make([]*redis.DurationCmd, len(keys)), make([]*redis.StringCmd, len(keys))
	for i, key := range keys {
		kinds[i], lives[i], values[i] = pipe.Type(ctx, key), pipe.PTTL(ctx, key), pipe.Get(ctx, key)
	}
	_, _ = pipe.Exec(ctx) // each command has its own error, and GET's counts only for a string
	for i, key := range keys {
		it, err := item{Key: key}, cmp.Or(kinds[i].Err(), lives[i].Err())
		if life := lives[i].Val(); life >= 0 {
			it.Expires = time.Now().Add(life).UTC().Truncate(time.Millisecond)
		}
		switch kind := kinds[i].Val(); {
		case err != nil, kind == "none", errors.Is(values[i].Err(), redis.Nil):
		case kind == "string":
			it.Value, err = blob(values[i].Val()), values[i].Err()
			b.file.add(it)
		case kind == "hash":
			err = b.copyHash(ctx, it)
		case kind == "stream":
			err = b.copyStream(ctx, it)
		default:
			err = fmt.Errorf("it is a %s, which this release cannot back up", kind)
		}
		if err != nil {
			return fmt.Errorf("reading %s: %w", key, err)
		}
	}
	return nil
}

func (b *backup) copyHash(ctx context.Context, it item) error {
	return b.scan(ctx, it.Key, func(field, value string) {
		it.Field, it.Value = new(blob(field)), blob(value)
		b.file.add(it)
	})
}

func (b *backup) copyStream(ctx context.Context, it item) error {
	return b.walk(ctx, it.Key, func(entry redis.XMessage) {
		if it.Entry = map[string]blob{}; !isWork(it.Key) {
			it.ID = entry.ID
		}
		for field := range entry.Values {
			it.Entry[field] = blob(text(entry, field))
		}
		b.file.add(it)
	})
}

// walk visits every entry of a stream, oldest first.
func (s *Store) walk(ctx context.Context, stream string, visit func(redis.XMessage)) error {
	for from := "-"; ; {
		page, err := s.client.XRangeN(ctx, stream, from, "+", pageSize).Result()
		for _, entry := range page {
			visit(entry)
			from = "(" + entry.ID
		}
		if err != nil || len(page) < pageSize {
			return err
		}
	}
}

// copySync copies the records and then the work, while both change. A record with something left to do has an entry in
// a stream for as long as it stays the same. So only a record that has changed by the end may lack one, and it gets an audit.
func (b *backup) copySync(ctx context.Context) error {
	streams := []string{bulkStream}
	for i := range shards {
		if err := b.copyRecords(ctx, &shards[i]); err != nil {
			return err
		}
		streams = append(streams, shards[i].work)
	}
	for _, stream := range streams {
		if err := b.copyStream(ctx, item{Key: stream}); err != nil {
			return err
		}
	}
	for _, k := range shards {
		err := b.scan(ctx, k.versions, func(group, version string) {
			if !b.saved[b.versionOf(group, version)] {
				b.file.add(item{Key: k.work, Entry: map[string]blob{"group": blob(group), "audit": "1"}})
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// readFields returns the fields in ARGV of one hash after another, with "" for a missing one. It is a script, since a full Redis refuses MULTI.
var readFields = redis.NewScript(`
local values = {}
for _, hash in ipairs(KEYS) do
	local found = redis.call('HMGET', hash, unpack(ARGV))
	for i = 1, #ARGV do values[#values + 1] = found[i] or '' end
end
return values`)

// copyRecords reads all that a shard has of a group at one moment, and puts it on lines that follow each other.
func (b *backup) copyRecords(ctx context.Context, k *shard) error {
	numbers, hashes := map[string]bool{}, k.perGroup()
	for _, hash := range []string{k.versions, k.profiles.hash} {
		if err := b.scan(ctx, hash, func(group, _ string) { numbers[group] = true }); err != nil {
			return err
		}
	}
	for page := range slices.Chunk(slices.Sorted(maps.Keys(numbers)), batchSize) {
		values, err := readFields.Run(ctx, b.client, hashes, page).StringSlice()
		if err != nil {
			return err
		}
		for at, group := range page {
			for i, hash := range hashes {
				value := values[i*len(page)+at]
				if value != "" {
					b.file.add(item{Key: hash, Field: new(blob(group)), Value: blob(value)})
				}
				if hash == k.versions {
					b.saved[b.versionOf(group, value)] = true
				}
			}
		}
	}
	return nil
}
