package store

import (
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/redis/go-redis/v9"

	"twinscp/internal/multisim/number"
)

// knownEpoch is where the directory keeps a copy of a shard's epoch. It outlives the shard, and every node.
func knownEpoch(shard int) string { return directory + "sync-" + strconv.Itoa(shard) + ":epoch" }

// Mend finds the shards that were emptied without the directory, as happens with one master of a cluster,
// and queues their groups to be read from the main SIMs again. It returns how many it queued.
// A shard of which the directory knows no epoch is new, or an earlier release's, and is taken as it is.
func (s *Store) Mend(ctx context.Context) (queued int, err error) {
	if s.epoch.Load() == nil {
		err = s.Prepare(ctx)
	} else {
		err = s.checkData(ctx)
	}
	if err != nil {
		return 0, err
	}
	pipe := whole(s.client).Pipeline()
	format := pipe.Get(ctx, formatKey)
	var own, known [Shards]*redis.StringCmd
	for i := range shards {
		own[i], known[i] = pipe.Get(ctx, shards[i].epoch), pipe.Get(ctx, knownEpoch(i))
	}
	reads, _ := pipe.Exec(ctx) // each has its own error
	for _, read := range reads {
		if err := read.Err(); err != nil && !errors.Is(err, redis.Nil) {
			return 0, err
		}
	}
	if format.Val() == "" { // its master may be the emptied one
		if _, err := s.claim(ctx, formatKey, strconv.Itoa(Format)); err != nil {
			return 0, err
		}
	}
	var emptied [Shards]bool
	epochs := map[int]string{}
	for i := range shards {
		if own[i].Val() != "" && own[i].Val() == known[i].Val() {
			continue
		}
		if epochs[i], err = s.claim(ctx, shards[i].epoch, rand.Text()); err != nil {
			return 0, err
		}
		if was := known[i].Val(); was == "" || was == epochs[i] { // another node may have marked it between the two reads
			continue
		}
		// One node does it. If that one dies, another begins again a minute later.
		self := rand.Text()
		mender, err := s.claimFor(ctx, directory+"done:mend:"+epochs[i], self, time.Minute)
		if err != nil {
			return 0, err
		}
		if emptied[i] = mender == self; !emptied[i] {
			delete(epochs, i)
		}
	}
	if slices.Contains(emptied[:], true) {
		if queued, err = s.readAgain(ctx, emptied); err != nil {
			return queued, err
		}
	}
	for i, epoch := range epochs {
		if _, err := s.run(ctx, setString, []string{knownEpoch(i)}, epoch); err != nil {
			return queued, err
		}
	}
	return queued, nil
}

var setString = newChange(` redis.call('SET', KEYS[1], ARGV[1]) return ''`) // a repeat sets the same

var queueGroups = newChange(`
for _, group in ipairs(ARGV) do redis.call('XADD', KEYS[1], 'MAXLEN', '~', 10000000, '*', 'group', group) end
return '', true`)

// readAgain queues a first copy for each group of the chosen shards.
func (s *Store) readAgain(ctx context.Context, chosen [Shards]bool) (queued int, err error) {
	var numbers []string
	err = s.scan(ctx, groups.hash, func(shared, _ string) {
		if chosen[ShardOf(number.E164(shared))] {
			numbers = append(numbers, shared)
		}
	})
	if err != nil {
		return 0, err
	}
	for batch := range slices.Chunk(numbers, pageSize) {
		if _, err := s.run(ctx, queueGroups, []string{bulkStream}, batch...); err != nil {
			return queued, err
		}
		queued += len(batch)
	}
	return queued, nil
}

// claim returns a key's value, after giving it one if it had none. It writes only then, so a full Redis can still answer.
func (s *Store) claim(ctx context.Context, key, value string) (string, error) {
	return s.claimFor(ctx, key, value, 0)
}

func (s *Store) claimFor(ctx context.Context, key, value string, life time.Duration) (string, error) {
	found, err := s.client.Get(ctx, key).Result()
	if !errors.Is(err, redis.Nil) {
		return found, err
	}
	if err := s.client.SetNX(ctx, key, value, life).Err(); err != nil {
		return "", explain(err)
	}
	return s.client.Get(ctx, key).Result()
}
