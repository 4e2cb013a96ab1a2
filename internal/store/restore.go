package store

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"
)

// The author of what a starting node adds from its configuration, and the comment on its tables.
const (
	SeedAuthor  = "configuration"
	SeedComment = "added at a node's start"
)

// restoreKey is set from a restore's first write to its last.
var restoreKey = directory + "restore"

// Restoring is a restore that has begun and not finished.
type Restoring struct {
	Author string `json:"author"`
	Backup Backup `json:"backup"`
}

func (r *Restoring) String() string {
	return fmt.Sprintf("%s began to restore the backup of %s, and that has not finished: unless it is still running, restore the file again", r.Author, r.Backup.At.Format(time.RFC3339))
}

// RestoringError is a change that was refused because a restore is unfinished. It is a kind of [*StaleError].
type RestoringError struct{ Restoring Restoring }

func (e *RestoringError) Error() string { return e.Restoring.String() }

func (e *RestoringError) Unwrap() error { return &StaleError{e.Error()} }

// UnfinishedRestore returns nil if there is none.
func (s *Store) UnfinishedRestore(ctx context.Context) (*Restoring, error) {
	value, err := s.client.Get(ctx, restoreKey).Bytes()
	if errors.Is(err, redis.Nil) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	r := new(Restoring)
	return r, json.Unmarshal(value, r)
}

// Restore replaces all but the call records with a backup, once it has found the file whole. Without force, the store must be empty,
// or have an unfinished restore of the same file. Running nodes serve calls from memory meanwhile, and read the store again at the end.
func (s *Store) Restore(ctx context.Context, file io.ReadSeeker, author string, force bool) (Backup, error) {
	b, err := CheckBackup(file)
	if err != nil {
		return b, err
	}
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return b, err
	}
	if err := s.checkFormat(ctx); errors.Is(err, ErrFormat) {
		return b, err
	}
	anyData := &Store{client: s.client} // which knows no epoch, and so also writes to a store that was emptied under the node
	lock, err := anyData.lock(ctx, lockRestore)
	if err != nil {
		return b, err
	}
	defer lock.End(context.WithoutCancel(ctx))
	if !force {
		if err := s.refuseUnlessEmpty(ctx, b); err != nil {
			return b, err
		}
	}
	r := &restore{Store: anyData, lock: lock, nodesEpoch: s.epoch.Load(), Restoring: Restoring{author, b}}
	mark, _ := json.Marshal(r.Restoring) // it cannot fail
	if err := s.client.Set(ctx, restoreKey, mark, 0).Err(); err != nil {
		return b, err
	}
	if err := r.run(ctx, file); err != nil {
		return b, fmt.Errorf("the restore stopped half-way, and restoring the file again will finish it: %w", err)
	}
	return b, nil
}

func (s *Store) refuseUnlessEmpty(ctx context.Context, b Backup) error {
	unfinished, err := s.UnfinishedRestore(ctx)
	if err != nil || unfinished != nil && unfinished.Backup.SHA256 == b.SHA256 {
		return err
	}
	found, err := s.contents(ctx)
	if unfinished != nil {
		found = append(found, "an unfinished restore of another file")
	}
	if err != nil || len(found) == 0 {
		return err
	}
	pipe := whole(s.client).Pipeline()
	groupCount, tableCount, steeringCount := pipe.HLen(ctx, groups.hash), pipe.HLen(ctx, tables.hash), pipe.HLen(ctx, steeringTables.hash)
	if _, err := pipe.Exec(ctx); err != nil {
		return err
	}
	return &StaleError{fmt.Sprintf("the store is not empty: it has %s and %s, with %s. Nothing was changed. To replace all of that, restore with --force",
		several(int(groupCount.Val()), "group", "groups"), several(int(tableCount.Val()+steeringCount.Val()), "table", "tables"), strings.Join(found, "; "))}
}

// contents describes what the store has beyond what nodes add by themselves: their seeds, the first copies of those, and hit counts.
// Every other change of a table or a group is in the audit log. An API token may have any name, so the author alone proves nothing.
func (s *Store) contents(ctx context.Context) (found []string, err error) {
	var last Entry
	changes, seeded := 0, false
	err = s.walk(ctx, logKey, func(m redis.XMessage) {
		var e Entry
		_ = json.Unmarshal([]byte(text(m, "entry")), &e) // a damaged entry counts as a change
		switch {
		case e.Author == SeedAuthor && e.Action == "add groups":
			seeded = true
		case e.Author == SeedAuthor && e.Action == "publish table" && e.Detail == "version 1: "+SeedComment:
		case e.Author == "sync" && (e.Action == "lose barring" || e.Action == "erase forwarding"):
		default:
			changes, last = changes+1, e
		}
	})
	if err != nil {
		return nil, err
	}
	if changes > 0 {
		found = append(found, fmt.Sprintf("%s in the audit log (the last is %q of %s, by %s)", several(changes, "change", "changes"), last.Action, last.Subject, last.Author))
	}

	backlog, err := s.Backlog(ctx)
	if err != nil {
		return nil, err
	}
	if backlog.Changes > 0 {
		found = append(found, several(int(backlog.Changes), "change", "changes")+" of profiles still to be spread")
	}

	own := append(syncKeys(), logKey, tables.hash, steeringTables.hash, versionsKey)
	if seeded || changes > 0 {
		own = append(own, groups.hash, ownersKey)
	}
	others, err := s.keys(ctx, func(key string) bool {
		return carried(key) && !slices.Contains(own, key) && !strings.HasPrefix(key, directory+"hits:")
	})
	if len(others) > 0 {
		found = append(found, fmt.Sprintf("%s, such as %s", several(len(others), "key that no starting node adds", "keys that no starting node adds"), others[0]))
	}
	return found, err
}

// restore is one that is being written.
type restore struct {
	*Store
	Restoring
	lock       *Import
	nodesEpoch *string
	batch      []*item
	bytes      int
}

func (r *restore) run(ctx context.Context, file io.Reader) error {
	if err := r.note(ctx, "begin restore"); err != nil {
		return err
	}
	// The log is replaced in one step, and so never lacks that entry.
	if err := r.remove(ctx, func(key string) bool { return carried(key) && key != logKey }); err != nil {
		return err
	}
	if _, err := readBackup(file, func(it *item) error { return r.add(ctx, it) }); err != nil {
		return err
	}
	if err := r.flush(ctx); err != nil {
		return err
	}
	// The SIMs may have changed since the backup was made, so an audit of all groups is due.
	if err := r.client.HSet(ctx, auditKey, "cursor", "0", "due", "1").Err(); err != nil {
		return err
	}
	if err := r.revive(ctx); err != nil {
		return err
	}
	// A node that finds its place in a feed gone reads the table again.
	if err := r.remove(ctx, isFeed); err != nil {
		return err
	}
	if err := r.note(ctx, "finish restore"); err != nil {
		return err
	}
	return r.client.Del(ctx, restoreKey).Err()
}

// revive makes a store that was emptied under running nodes theirs again.
func (r *restore) revive(ctx context.Context) error {
	err := r.client.SetNX(ctx, formatKey, Format, 0).Err()
	if r.nodesEpoch != nil && err == nil {
		err = r.client.SetNX(ctx, epochKey, *r.nodesEpoch, 0).Err()
	}
	return err
}

func (r *restore) entry(action string) Entry {
	return Entry{Author: r.Author, Action: action, Subject: "store", Detail: fmt.Sprintf("the backup of %s, with %v", r.Backup.At.Format(time.RFC3339), r.Backup)}
}

func (r *restore) note(ctx context.Context, action string) error { return r.Note(ctx, r.entry(action)) }

func (r *restore) remove(ctx context.Context, which func(key string) bool) error {
	keys, err := r.keys(ctx, which)
	if err != nil {
		return err
	}
	for page := range slices.Chunk(keys, pageSize) {
		pipe := whole(r.client).Pipeline()
		for _, key := range page {
			pipe.Del(ctx, key)
		}
		if _, err := pipe.Exec(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (r *restore) add(ctx context.Context, it *item) (err error) {
	if len(r.batch) > 0 && r.endsBatch(r.batch[len(r.batch)-1], it) {
		err = r.flush(ctx)
	}
	r.batch, r.bytes = append(r.batch, it), r.bytes+len(it.Value)
	return err
}

// endsBatch reports whether next must go in another transaction than last.
func (r *restore) endsBatch(last, next *item) bool {
	const maxBytes = 4 << 20
	switch {
	case last.ID != "" || next.ID != "": // a stream that keeps its IDs is written at once, since no ID may be below one that another writer has added
		return last.Key != next.Key
	case tagOf(last.Key) != tagOf(next.Key):
		return true
	case last.Field != nil && next.Field != nil && *last.Field == *next.Field: // the parts of a sync record
		return false
	}
	return len(r.batch) >= pageSize || r.bytes >= maxBytes
}

// tagOf returns the start that [slot] has given a key, or "".
func tagOf(key string) string { return key[:strings.IndexByte(key, '}')+1] }

// flush writes the batch. That is safe to repeat: at worst, some sync work is queued twice.
func (r *restore) flush(ctx context.Context) error {
	if len(r.batch) == 0 {
		return nil
	}
	first, pipe := r.batch[0], whole(r.client).Pipeline()
	if tagOf(first.Key) != "" || first.ID != "" {
		pipe = whole(r.client).TxPipeline()
	}
	if first.ID != "" {
		pipe.Del(ctx, first.Key)
	}
	for _, it := range r.batch {
		writeItem(ctx, pipe, it)
	}
	if first.Key == logKey {
		pipe.XAdd(ctx, &redis.XAddArgs{Stream: logKey, Values: []string{"entry", encode(new(r.entry("begin restore")))}})
	}
	r.batch, r.bytes = r.batch[:0], 0
	if err := r.lock.check(ctx); err != nil {
		return err
	}
	return execWrites(ctx, pipe)
}

func writeItem(ctx context.Context, pipe redis.Pipeliner, it *item) {
	var life time.Duration
	if !it.Expires.IsZero() {
		if life = time.Until(it.Expires); life < time.Millisecond {
			return
		}
	}
	switch {
	case it.Entry != nil:
		var fields []string
		for field, value := range it.Entry {
			fields = append(fields, field, string(value))
		}
		pipe.XAdd(ctx, &redis.XAddArgs{Stream: it.Key, ID: cmp.Or(it.ID, "*"), Values: fields})
	case it.Field != nil:
		pipe.HSet(ctx, it.Key, string(*it.Field), string(it.Value))
	default:
		pipe.Set(ctx, it.Key, string(it.Value), 0)
	}
	if life > 0 {
		pipe.PExpire(ctx, it.Key, life)
	}
}
