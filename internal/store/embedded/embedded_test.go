package embedded_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"pgregory.net/rapid"

	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/store/embedded"
	"twinscp/internal/testenv"
)

func start(t T, dir string) *embedded.Server {
	s, err := embedded.Start(dir, func(key string) bool { return strings.HasPrefix(key, "kept:") })
	Must(t, err)
	return s
}

func stop(s *embedded.Server) {
	_ = s.Client.Close()
	s.Close()
}

// call runs its arguments as a command, as the store's scripts do.
var call = redis.NewScript(`redis.call(unpack(ARGV)) return 0`)

func TestWhatWasWrittenIsThereAfterARestart(t *testing.T) {
	t.Parallel()
	word, ctx := rapid.SampledFrom([]string{"a", "b", "c"}), t.Context()
	Check(t, func(rt *rapid.T) {
		dir := t.TempDir()
		s := start(rt, dir)
		dump := func() string {
			return fmt.Sprint(s.Client.Get(ctx, "kept:text").Val(), s.Client.PTTL(ctx, "kept:text").Val() > 0,
				s.Client.HGetAll(ctx, "kept:hash").Val(), s.Client.XRange(ctx, "kept:stream", "-", "+").Val())
		}
		for range rapid.IntRange(1, 12).Draw(rt, "commands") {
			a, b := word.Draw(rt, "a"), word.Draw(rt, "b")
			oldest := "1-1"
			if entries := s.Client.XRange(ctx, "kept:stream", "-", "+").Val(); len(entries) > 0 {
				oldest = entries[0].ID
			}
			Must(rt, call.Run(ctx, s.Client, nil, rapid.SampledFrom([][]string{
				{"SET", "kept:text", a}, {"SET", "kept:text", a, "EX", "999"}, {"SET", "kept:text", a, "NX"}, {"PEXPIRE", "kept:text", "0"},
				{"HSET", "kept:hash", a, b, b, a}, {"HDEL", "kept:hash", a}, {"HSETNX", "kept:hash", a, b}, {"HINCRBY", "kept:hash", "n", "2"},
				{"XADD", "kept:stream", "*", a, b}, {"XADD", "kept:stream", "MAXLEN", "~", "2", "*", a, b}, {"XDEL", "kept:stream", oldest},
				{"DEL", "kept:hash", "kept:text"}, {"DEL", "kept:stream"},
			}).Draw(rt, "command")).Err())
		}
		Must(rt, s.Client.Set(ctx, "other", "x", 0).Err())
		before := dump()
		stop(s)
		s = start(rt, dir)
		defer stop(s)
		Equal(rt, dump(), before)
		Equal(rt, s.Client.Exists(ctx, "other").Val(), 0)
	})
}

func TestAKeyThatIsDeletedAndWrittenAgainAtOnce(t *testing.T) {
	dir, ctx := t.TempDir(), t.Context()
	s := start(t, dir)
	Must(t, s.Client.HSet(ctx, "kept:hash", "old", "1").Err())
	_, err := s.Client.TxPipelined(ctx, func(pipe redis.Pipeliner) error {
		pipe.Del(ctx, "kept:hash")
		return pipe.HSet(ctx, "kept:hash", "new", "2").Err()
	})
	Must(t, err)
	stop(s)
	s = start(t, dir)
	defer stop(s)
	Equal(t, s.Client.HGetAll(ctx, "kept:hash").Val(), map[string]string{"new": "2"})
}

func TestOneServerOwnsAFolder(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	defer stop(start(t, dir))
	_, err := embedded.Start(dir, nil)
	ErrorContains(t, err, "another node is using "+dir)
}

func TestAWriteThatCouldNotBeKeptIsRefused(t *testing.T) {
	s := start(t, "")
	defer stop(s)
	ErrorContains(t, s.Client.RPush(t.Context(), "kept:list", "x").Err(), "could not keep what RPUSH writes")
}

func TestATTLRunsDownEvenWhileOthersTryTheLock(t *testing.T) {
	s, ctx := start(t, ""), t.Context()
	defer stop(s)
	Must(t, s.Client.Set(ctx, "kept:long", "x", time.Hour).Err())
	Equal(t, s.Client.SetNX(ctx, "lock", "first", 50*time.Millisecond).Val(), true)
	Eventually(t, "the lock", func() bool { return s.Client.SetNX(ctx, "lock", "second", time.Hour).Val() })
	left := s.Client.PTTL(ctx, "kept:long").Val()
	Equal(t, left > 0 && left < time.Hour, true)
}

func TestSortedSetsAnswerAsRedisDoes(t *testing.T) {
	s, ctx := start(t, ""), t.Context()
	defer stop(s)
	options, err := redis.ParseURL(testenv.NewRedis(t).Start().URL())
	Must(t, err)
	judge := redis.NewClient(options)
	defer judge.Close()
	member, bound := rapid.StringMatching(`[abc]{1,2}`), rapid.StringMatching(`[(\[][abc]{0,2}`)
	Check(t, func(t *rapid.T) {
		m, from, to, count := member.Draw(t, "member"), bound.Draw(t, "from"), bound.Draw(t, "to"), rapid.IntRange(0, 5).Draw(t, "count")
		for _, command := range [][]any{
			{"ZADD", "set", 0, m}, {"ZRANGEBYLEX", "set", from, to, "LIMIT", 0, count},
			{"ZREVRANGEBYLEX", "set", from, to, "LIMIT", 0, count}, {"ZREM", "set", from[1:]},
		} {
			Equal(t, s.Client.Do(ctx, command...).Val(), judge.Do(ctx, command...).Val())
		}
	})
}
