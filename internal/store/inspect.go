package store

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/redis/go-redis/v9"
)

// What an operator needs to know of the servers themselves.

// IsEmbedded reports whether the store is the one inside the process.
func (s *Store) IsEmbedded() bool { return s.embedded != nil }

// Settings are those of one server that the safety of the data depends on.
type Settings struct {
	AppendOnly, AppendFsync, MaxMemoryPolicy string
}

// Settings returns those of each master, by its address. Many hosted services do not permit the question.
func (s *Store) Settings(ctx context.Context) (map[string]Settings, error) {
	var mu sync.Mutex
	all := map[string]Settings{}
	err := eachMaster(ctx, s.client, func(ctx context.Context, master *redis.Client) error {
		found := redis.NewMapStringStringCmd(ctx, "config", "get", "appendonly", "appendfsync", "maxmemory-policy")
		if err := master.Process(ctx, found); err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		all[master.Options().Addr] = Settings{found.Val()["appendonly"], found.Val()["appendfsync"], found.Val()["maxmemory-policy"]}
		return nil
	})
	return all, err
}

func eachMaster(ctx context.Context, client connection, visit func(context.Context, *redis.Client) error) error {
	if cluster, ok := client.(*redis.ClusterClient); ok {
		return cluster.ForEachMaster(ctx, visit)
	}
	return visit(ctx, client.(*redis.Client))
}

// commands has each command that the store or its scripts send, with arguments enough to be queued. K stands for a key.
var commands = []string{
	"DEL K", "EVAL s 1 K", "EVALSHA s 1 K", "GET K", "HDEL K f", "HEXISTS K f", "HGET K f", "HGETALL K", "HINCRBY K f 1", "HLEN K", "HMGET K f",
	"HSCAN K 0", "HSET K f v", "HSETNX K f v", "HVALS K", "INCR K", "PEXPIRE K 1", "SET K v", "SETNX K v", "TIME", "XACK K g 0", "XADD K * f v",
	"XAUTOCLAIM K g c 0 0", "XDEL K 0", "XGROUP CREATE K g 0", "XLEN K", "XRANGE K - +", "XREADGROUP GROUP g c STREAMS K >", "XREVRANGE K + -",
	"ZADD K 0 m", "ZRANGEBYLEX K - +", "ZREM K m", "ZREVRANGEBYLEX K + -",
}

// Refusal is a command that Redis would not carry out, with its reason.
type Refusal struct {
	Command string
	Err     error
}

// Refusals finds the commands that Redis denies the store for want of rights.
// It queues each in a transaction, which is when Redis checks them, and discards that. So it writes nothing.
func (s *Store) Refusals(ctx context.Context) (refused []Refusal, err error) {
	key := directory + "trial"
	master, single := s.client.(*redis.Client)
	if !single {
		if master, err = s.client.(*redis.ClusterClient).MasterForKey(ctx, key); err != nil {
			return nil, err
		}
	}
	// The connection is not shared, since one that is left in a transaction would swallow the next user's commands.
	options := *master.Options()
	options.MaxRetries, options.MinIdleConns, options.PushNotificationProcessor = -1, 0, nil
	own := redis.NewClient(&options)
	defer own.Close()
	conn := own.Conn()
	defer conn.Close()
	if err := conn.Do(ctx, "MULTI").Err(); isReply(err) {
		return []Refusal{{"MULTI", err}}, nil
	} else if err != nil {
		return nil, err
	}
	queue := conn.Pipeline()
	for _, command := range commands {
		var args []any
		for word := range strings.FieldsSeq(command) {
			if word == "K" {
				word = key
			}
			args = append(args, word)
		}
		queue.Do(ctx, args...)
	}
	replies, _ := queue.Exec(ctx) // each has its own error. Closing the connection discards the transaction.
	for _, reply := range replies {
		if err := reply.Err(); redis.HasErrorPrefix(err, "NOPERM") {
			refused = append(refused, Refusal{strings.ToUpper(reply.Name()), err})
		} else if err != nil && !isReply(err) { // Writable explains Redis's other reasons
			return nil, err
		}
	}
	return refused, nil
}

// isReply tells an error that Redis sent from one of the connection.
func isReply(err error) bool {
	_, replied := errors.AsType[redis.Error](err)
	return replied
}

// StuckExample returns why one of the stuck groups is stuck, or "" if none is.
func (s *Store) StuckExample(ctx context.Context) (string, error) {
	for i := range shards {
		found, _, err := whole(s.client).HScan(ctx, shards[i].stuck, 0, "", 100).Result()
		if err != nil {
			return "", err
		}
		if len(found) >= 2 {
			return fmt.Sprintf("group %s: %s", found[0], found[1]), nil
		}
	}
	return "", nil
}
