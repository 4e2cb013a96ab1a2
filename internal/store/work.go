package store

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"twinscp/internal/multisim/number"
)

const consumerGroup = "sync"

var (
	bulkStream = directory + "work"
	auditKey   = directory + "audit"
)

// Work says that a group may have SIMs to bring up to date. It stays in its stream until it is finished.
type Work struct {
	Group number.E164
	Audit bool   // read every SIM again
	Trace string // the W3C traceparent of the change, if any

	Bulk bool // it is not in a stream of changes
	ID   string

	stream string
}

// After reports whether the entry is later in its stream than the one with the ID, which may be empty.
func (w Work) After(id string) bool {
	return cmp.Or(timeOf(w.ID).Compare(timeOf(id)), cmp.Compare(len(w.ID), len(id)), cmp.Compare(w.ID, id)) > 0
}

// Queue is a node's place in the consumer group of some work streams. One goroutine may Take while another Claims.
type Queue struct {
	store    *Store
	consumer string
	streams  []string
	cursors  map[string]string // of Claim
	turn     int
	drained  map[string]uint64 // of Take: the version at which a stream had nothing new
}

// Changes returns the queue of reported changes.
func (s *Store) Changes(consumer string) *Queue {
	q := &Queue{store: s, consumer: consumer, cursors: map[string]string{}, drained: map[string]uint64{}}
	for i := range shards {
		q.streams = append(q.streams, shards[i].work)
	}
	return q
}

// Bulk returns the queue of first copies and audits, which is apart so that it holds up no change.
func (s *Store) Bulk(consumer string) *Queue {
	return &Queue{store: s, consumer: consumer, cursors: map[string]string{}, drained: map[string]uint64{}, streams: []string{bulkStream}}
}

// Take returns up to count entries of each stream that no node has had yet.
func (q *Queue) Take(ctx context.Context, count int) (taken []Work, err error) {
	pipe := whole(q.store.client).Pipeline()
	reads, versions := map[string]*redis.XStreamSliceCmd{}, map[string]uint64{}
	for _, stream := range q.streams {
		if version := q.store.version(stream); version == 0 || version != q.drained[stream] {
			versions[stream] = version
			reads[stream] = pipe.XReadGroup(ctx, &redis.XReadGroupArgs{Group: consumerGroup, Consumer: q.consumer, Streams: []string{stream, ">"}, Count: int64(count), Block: -1})
		}
	}
	_, _ = pipe.Exec(ctx) // each read has its own error
	for stream, read := range reads {
		for _, found := range read.Val() {
			taken = appendWork(taken, found.Stream, found.Messages)
		}
		if errors.Is(read.Err(), redis.Nil) {
			q.drained[stream] = versions[stream]
		}
		err = cmp.Or(err, q.check(ctx, stream, read.Err()))
	}
	return taken, err
}

// Claim returns up to count entries that were taken at least idle ago and are not finished: their node has died, or put them off.
func (q *Queue) Claim(ctx context.Context, idle time.Duration, count int) (claimed []Work, err error) {
	for tried := 0; tried < len(q.streams) && len(claimed) < count; tried++ {
		q.turn = (q.turn + 1) % len(q.streams)
		stream := q.streams[q.turn]
		entries, cursor, failed := q.store.client.XAutoClaim(ctx, &redis.XAutoClaimArgs{
			Stream: stream, Group: consumerGroup, Consumer: q.consumer, MinIdle: idle, Start: cmp.Or(q.cursors[stream], "0"), Count: int64(count - len(claimed)),
		}).Result()
		if err = q.check(ctx, stream, failed); err != nil {
			break
		}
		claimed, q.cursors[stream] = appendWork(claimed, stream, entries), cursor
	}
	return claimed, err
}

// check creates a consumer group that turns out to be missing.
func (q *Queue) check(ctx context.Context, stream string, err error) error {
	if redis.HasErrorPrefix(err, "NOGROUP") {
		err = q.store.client.XGroupCreateMkStream(ctx, stream, consumerGroup, "0").Err()
	}
	if errors.Is(err, redis.Nil) || redis.HasErrorPrefix(err, "BUSYGROUP") {
		return nil
	}
	return err
}

func appendWork(all []Work, stream string, entries []redis.XMessage) []Work {
	for _, e := range entries {
		all = append(all, Work{number.E164(text(e, "group")), text(e, "audit") != "", text(e, "trace"), stream == bulkStream, e.ID, stream})
	}
	return all
}

var hurry = newChange(`
if redis.call('XLEN', KEYS[1]) >= tonumber(ARGV[3]) then return 'full' end
redis.call('XADD', KEYS[1], '*', 'group', ARGV[1], 'audit', ARGV[2])
return 'queued', true`)

// Hurry queues a group with the changes, ahead of the bulk work, and with an audit of its SIMs if that is wanted.
func (s *Store) Hurry(ctx context.Context, shared number.E164, audit bool) error {
	flag := ""
	if audit {
		flag = "1"
	}
	if err := s.checkEpoch(s.client.Get(ctx, epochKey)); err != nil {
		return err
	}
	reply, err := s.run(ctx, hurry, []string{shards[ShardOf(shared)].work}, string(shared), flag, strconv.Itoa(MaxBacklog))
	if reply == "full" {
		return ErrBacklog
	}
	return err
}

// Finish removes work from its stream.
func (s *Store) Finish(ctx context.Context, w Work) error {
	_, err := whole(s.client).TxPipelined(ctx, func(pipe redis.Pipeliner) error {
		pipe.XAck(ctx, w.stream, consumerGroup, w.ID)
		pipe.XDel(ctx, w.stream, w.ID)
		return nil
	})
	return err
}

// Backlog is the sync work that is not finished.
type Backlog struct {
	Changes int64
	Bulk    int64
	Stuck   int64     // groups with a SIM whose HLR has refused for good
	Oldest  time.Time // when the oldest change was queued; zero without any
}

// Backlog counts the work of all nodes.
func (s *Store) Backlog(ctx context.Context) (b Backlog, err error) {
	pipe := whole(s.client).Pipeline()
	bulk := pipe.XLen(ctx, bulkStream)
	var changes, stuck [Shards]*redis.IntCmd
	var first [Shards]*redis.XMessageSliceCmd
	for i, k := range shards {
		changes[i], stuck[i], first[i] = pipe.XLen(ctx, k.work), pipe.HLen(ctx, k.stuck), pipe.XRangeN(ctx, k.work, "-", "+", 1)
	}
	if _, err = pipe.Exec(ctx); err != nil {
		return b, err
	}
	b.Bulk = bulk.Val()
	for i := range shards {
		b.Changes, b.Stuck = b.Changes+changes[i].Val(), b.Stuck+stuck[i].Val()
		for _, entry := range first[i].Val() {
			if at := timeOf(entry.ID); b.Oldest.IsZero() || at.Before(b.Oldest) {
				b.Oldest = at
			}
		}
	}
	return b, nil
}

// timeOf returns the time in the ID of a stream entry.
func timeOf(id string) time.Time {
	millis, _, _ := strings.Cut(id, "-")
	n, _ := strconv.ParseInt(millis, 10, 64)
	return time.UnixMilli(n)
}

// A pass walks the groups with a cursor that all nodes share, so the rate is that of the whole system.
// It waits while there is much other bulk work, or an HLR that is down would pile audits up.
// A pass is due at once when the mode of sync has changed, and when a store has not recorded its mode, and so lacks the operator's barrings.
// A repeat goes on from where the cursor now is, so it needs no record of the reply.
var scheduleAudits = newChange(`
local audit, groups, work = unpack(KEYS)
local interval, rate, mode = tonumber(ARGV[1]), tonumber(ARGV[2]), ARGV[3]
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local fresh = redis.call('HSETNX', audit, 'began', string.format('%d', now)) == 1
local was = redis.call('HGET', audit, 'mode')
if was ~= mode then
	redis.call('HSET', audit, 'mode', mode)
	if was or not fresh and interval > 0 then redis.call('HSET', audit, 'cursor', '0', 'due', '1') end
end
local state = redis.call('HMGET', audit, 'cursor', 'began', 'next', 'due')
local cursor, began, due = state[1] or '0', tonumber(state[2]), state[4]
if now < tonumber(state[3] or 0) or not due and (interval == 0 or cursor == '0' and now < began + interval) then return 'idle' end
if redis.call('XLEN', work) > 1000 + redis.call('HLEN', groups) / 100 then return 'waits' end
if cursor == '0' then began = now end
local page = redis.call('HSCAN', groups, cursor, 'COUNT', rate)
for i = 1, #page[2], 2 do redis.call('XADD', work, '*', 'group', page[2][i], 'audit', '1') end
local count = #page[2] / 2
redis.call('HSET', audit, 'cursor', page[1], 'began', string.format('%d', began), 'next', string.format('%d', now + math.floor(1000 * count / rate)))
if page[1] == '0' then redis.call('HDEL', audit, 'due') end
return 'queued'`)

// ErrAuditWaits is an audit that is due, but held back.
var ErrAuditWaits = errors.New("the audit waits until fewer first copies and audits are unfinished")

// ScheduleAudits queues the audits that are due: a pass over all groups each interval, at rate groups a second.
// With an interval of 0, only a change of the mode starts one.
func (s *Store) ScheduleAudits(ctx context.Context, copies bool, interval time.Duration, rate int) error {
	mode := MainSIM
	if copies {
		mode = Copy
	}
	reply, err := s.run(ctx, scheduleAudits, []string{auditKey, groups.hash, bulkStream}, strconv.FormatInt(interval.Milliseconds(), 10), strconv.Itoa(rate), string(mode))
	if reply == "waits" {
		return ErrAuditWaits
	}
	return err
}
