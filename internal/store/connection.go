package store

import (
	"context"
	"io"
	"time"

	"github.com/redis/go-redis/v9"
)

// These interfaces keep the type redis.Client out of sight of the packages that use a Store. That type holds a weak pointer
// to itself, for which every package that can see it compiles its 800 methods again. It came to a seventh of the whole build.

// connection is a client, without the methods whose types lead back to one.
type connection interface {
	io.Closer
	redis.Scripter
	Del(ctx context.Context, keys ...string) *redis.IntCmd
	Get(ctx context.Context, key string) *redis.StringCmd
	HGet(ctx context.Context, key, field string) *redis.StringCmd
	HGetAll(ctx context.Context, key string) *redis.MapStringStringCmd
	HMGet(ctx context.Context, key string, fields ...string) *redis.SliceCmd
	HSet(ctx context.Context, key string, values ...any) *redis.IntCmd
	HVals(ctx context.Context, key string) *redis.StringSliceCmd
	Set(ctx context.Context, key string, value any, expiration time.Duration) *redis.StatusCmd
	SetNX(ctx context.Context, key string, value any, expiration time.Duration) *redis.BoolCmd
	XAutoClaim(ctx context.Context, a *redis.XAutoClaimArgs) *redis.XAutoClaimCmd
	XGroupCreateMkStream(ctx context.Context, stream, group, start string) *redis.StatusCmd
	XRangeN(ctx context.Context, stream, start, stop string, count int64) *redis.XMessageSliceCmd
	XRevRangeN(ctx context.Context, stream string, start, stop string, count int64) *redis.XMessageSliceCmd
	ZRevRangeByLex(ctx context.Context, key string, opt *redis.ZRangeBy) *redis.StringSliceCmd
}

// whole has those methods too: pipelines and scans.
func whole(c connection) redis.Cmdable { return c.(redis.Cmdable) }

// server is the embedded one.
type server interface {
	Durable() bool
	Version(stream string) uint64
	Close()
}
