package store

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"

	"twinscp/internal/fault"
	"twinscp/internal/loop"
	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/presence"
)

// FaultNotShared is a change of presence that found no room to wait for Redis.
const FaultNotShared fault.Kind = "store_presence_not_shared"

const (
	// exchangeInterval is short because the mark that a group is being rung races against a leg that crosses a gateway.
	exchangeInterval = 10 * time.Millisecond
	// A node with SIP gives a sign of life every aliveInterval. Without any for quietTime, the nodes slow down.
	aliveInterval = 20 * time.Second
	quietTime     = 3 * aliveInterval
	sweepInterval = time.Minute
	// lastFlushTime is how long a stopping node waits for Redis.
	lastFlushTime = time.Second
	factsFeedSize = 4000
)

// The feed of facts has a batch of changes in each entry, since every call makes several.
var (
	facts      = table{slot("presence") + "facts", slot("presence") + "feed"}
	factsEpoch = slot("presence") + "epoch"
)

// Sharer keeps a node's table of presence in step with the store, and so with the other nodes.
type Sharer struct {
	store   *Store
	table   *presence.Table
	faults  *fault.Log
	sip     bool
	changed <-chan struct{}

	// Of the goroutine that exchanges.
	epoch, last  string // the slot's, and the place in the feed; empty before the first load
	heard, wrote time.Time

	untidy bool // of the one that sweeps: the store may have facts that the table has swept away
}

// NewSharer must be called before the table is used. With sip, the node has the others follow closely.
func NewSharer(s *Store, table *presence.Table, sip bool, faults *fault.Log) *Sharer {
	p := &Sharer{store: s, table: table, faults: faults, sip: sip}
	switch {
	case !s.IsEmbedded():
		p.changed = table.Share(presence.Registered, presence.InCall, presence.RungOverSIP, presence.RungOverCAP)
	case s.Durable(): // there is no other node, and ringing does not outlast a restart
		p.changed = table.Share(presence.Registered, presence.InCall)
	}
	return p
}

// Load fills the table from the store. It must not be called during Run.
func (p *Sharer) Load(ctx context.Context) error {
	if p.store.IsEmbedded() {
		return p.store.scan(ctx, facts.hash, p.decoding(p.table.Apply))
	}
	return p.catchUp(ctx)
}

// Run works until ctx ends, and then stores the changes that are left.
func (p *Sharer) Run(ctx context.Context) {
	var sweeping sync.WaitGroup
	defer sweeping.Wait()
	sweeping.Go(func() {
		for range loop.Ticks(ctx, sweepInterval) {
			p.report(ctx, p.Sweep(ctx, time.Now()))
		}
	})
	for again := true; again; {
		err := p.Exchange(ctx)
		switch p.report(ctx, err); {
		case err != nil:
			again = loop.Pause(ctx, refreshInterval, nil)
		case p.store.IsEmbedded(): // each batch costs a write to the disk
			again = loop.Pause(ctx, refreshInterval, nil) && loop.Pause(ctx, time.Hour, p.changed)
		case time.Since(p.heard) < quietTime:
			again = loop.Pause(ctx, exchangeInterval, nil)
		default:
			again = loop.Pause(ctx, refreshInterval, p.changed)
		}
	}
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), lastFlushTime)
	defer cancel()
	if err := p.flush(last); err != nil {
		p.faults.Report(FaultOf(err), fmt.Errorf("the last changes of the SIP state were not stored: %w", err))
	}
}

func (p *Sharer) report(ctx context.Context, err error) {
	if err != nil && ctx.Err() == nil {
		p.faults.Report(FaultOf(err), fmt.Errorf("calls go on with the SIP state that this node knows: %w", err))
	}
	if count := p.table.TakeUnshared(); count > 0 {
		p.faults.Report(FaultNotShared, fmt.Errorf("%d changes of the SIP state count on this node alone, since %d are waiting for Redis already", count, presence.MaxWaiting))
	}
}

// Exchange is one round of Run. It stores before it reads, so what it reads is never older than a change that has stopped waiting.
func (p *Sharer) Exchange(ctx context.Context) error {
	err := p.flush(ctx)
	if p.store.IsEmbedded() || err != nil && !Refused(err) {
		return err
	}
	if err == nil && p.sip && time.Since(p.wrote) > aliveInterval {
		err = p.write(ctx, nil)
	}
	return cmp.Or(p.catchUp(ctx), err)
}

func (p *Sharer) flush(ctx context.Context) error {
	for {
		batch := p.table.TakeChanges(pageSize)
		if len(batch) == 0 {
			return nil
		}
		if err := p.write(ctx, batch); err != nil {
			p.table.GiveBack(batch)
			return err
		}
		if len(batch) < pageSize {
			return nil
		}
	}
}

func (p *Sharer) write(ctx context.Context, batch map[presence.Key]presence.Fact) error {
	var set, ended []string
	all := make([]string, 0, 2*len(batch))
	for key, f := range batch {
		field, value := encodeKey(key), encodeFact(f)
		if all = append(all, field, value); value == "" {
			ended = append(ended, field)
		} else {
			set = append(set, field, value)
		}
	}
	pipe := whole(p.store.client).TxPipeline()
	if len(set) > 0 {
		pipe.HSet(ctx, facts.hash, set)
	}
	if len(ended) > 0 {
		pipe.HDel(ctx, facts.hash, ended...)
	}
	// A follower reads its last entry again each time, so a small one comes last.
	for _, entry := range [][]string{all, {"alive", ""}} {
		if len(entry) > 0 && !p.store.IsEmbedded() {
			pipe.XAdd(ctx, &redis.XAddArgs{Stream: facts.feed, MaxLen: factsFeedSize, Approx: true, Values: entry})
		}
	}
	err := execWrites(ctx, pipe)
	if err == nil {
		p.wrote = time.Now()
	}
	return err
}

// catchUp applies nothing until it has read to the feed's end, or calls would see the node's own earlier changes once more.
func (p *Sharer) catchUp(ctx context.Context) (err error) {
	found, epoch, last, whole := map[presence.Key]presence.Fact{}, p.epoch, p.last, false
	take := p.decoding(func(key presence.Key, f presence.Fact) { found[key] = f })
	for ended := false; !ended; ended = last != "" {
		if last == "" {
			clear(found)
			if epoch, last, err = p.readAll(ctx, take); err != nil {
				return err
			}
			whole = true
		}
		last, err = p.store.readFeed(ctx, facts.feed, last, func(entry redis.XMessage) {
			p.heard = time.Now()
			for field := range entry.Values {
				take(field, text(entry, field))
			}
		})
		if err != nil {
			return err
		}
	}
	if whole {
		p.settleMissing(found, epoch != p.epoch)
	}
	for key, f := range found {
		p.table.Apply(key, f)
	}
	p.epoch, p.last = epoch, last
	return nil
}

// readAll visits every fact, and returns the slot's epoch and a place in the feed from before that.
func (p *Sharer) readAll(ctx context.Context, visit func(field, value string)) (epoch, head string, err error) {
	if head, err = p.store.head(ctx, facts.feed); err != nil {
		return "", "", err
	}
	if err = p.store.scan(ctx, facts.hash, visit); err != nil {
		return "", "", err
	}
	// If the slot is emptied at any time after the first read, the head is gone too, and all is read again.
	if epoch, err = p.store.claim(ctx, factsEpoch, rand.Text()); Refused(err) {
		err = nil
	}
	return epoch, head, err
}

// settleMissing deals with the facts that the table has and the store lacks. They have ended, unless the store was emptied.
func (p *Sharer) settleMissing(stored map[presence.Key]presence.Fact, emptied bool) {
	if len(stored) > 0 {
		p.heard = time.Now()
	}
	for key := range p.table.All() {
		switch _, has := stored[key]; {
		case has:
		case emptied:
			p.table.Offer(key)
		default:
			p.table.Apply(key, presence.Fact{})
		}
	}
}

// sweepFacts looks at each fact again, since another node may just have prolonged it.
var sweepFacts = redis.NewScript(`
for i = 2, #ARGV do
	local ends = tonumber(string.match(redis.call('HGET', KEYS[1], ARGV[i]) or '', '^%d+') or '')
	if ends and ends <= tonumber(ARGV[1]) then redis.call('HDEL', KEYS[1], ARGV[i]) end
end
return 0`)

// Sweep removes the facts that have run out, from the table and from the store. Run does that once a minute.
func (p *Sharer) Sweep(ctx context.Context, now time.Time) (err error) {
	swept := p.table.Sweep(now)
	if !p.store.Durable() {
		return nil
	}
	defer func() { p.untidy = err != nil }()
	if p.untidy {
		err = p.store.scan(ctx, facts.hash, p.decoding(func(key presence.Key, f presence.Fact) {
			if !f.Holds(now) {
				swept = append(swept, key)
			}
		}))
		if err != nil {
			return err
		}
	}
	for page := range slices.Chunk(swept, pageSize) {
		args := []string{strconv.FormatInt(now.UnixMilli(), 10)}
		for _, key := range page {
			args = append(args, encodeKey(key))
		}
		if err := sweepFacts.Run(ctx, p.store.client, []string{facts.hash}, args).Err(); err != nil {
			return explain(err)
		}
	}
	return nil
}

func encodeKey(key presence.Key) string { return string(rune(key.Kind)) + ":" + key.ID }

func encodeFact(f presence.Fact) string {
	switch {
	case f == presence.Fact{}:
		return ""
	case f.SIM == "":
		return strconv.FormatInt(f.Until, 10)
	}
	return strconv.FormatInt(f.Until, 10) + " " + string(f.SIM)
}

// decoding returns a visitor of fields. It passes over those that are no fact's, and takes a damaged fact for ended.
func (p *Sharer) decoding(visit func(presence.Key, presence.Fact)) func(field, value string) {
	return func(field, value string) {
		if len(field) < 2 || field[1] != ':' {
			return
		}
		var f presence.Fact
		until, sim, _ := strings.Cut(value, " ")
		if millis, err := strconv.ParseInt(cmp.Or(until, "0"), 10, 64); err != nil {
			p.faults.Report(FaultDamaged, fmt.Errorf("the SIP state %q: %w", field, err))
		} else {
			f = presence.Fact{Until: millis, SIM: number.E164(sim)}
		}
		visit(presence.Key{Kind: presence.Kind(field[0]), ID: field[2:]}, f)
	}
}
