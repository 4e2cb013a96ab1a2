package store

import (
	"context"
	"encoding/json"

	"twinscp/internal/multisim/subscriber"
)

// Preload fills a scratch store with just what calls read, as if each group's first copy were done. It is for benchmarks.
func (s *Store) Preload(ctx context.Context, count int, at func(int) (*subscriber.Group, subscriber.Profile)) error {
	pipe := whole(s.client).Pipeline()
	for i := range count {
		g, p := at(i)
		profile, err := json.Marshal(&subscriber.Standing{Profile: p})
		if err != nil {
			return err
		}
		pipe.HSet(ctx, groups.hash, string(g.Number), encode(g))
		pipe.HSet(ctx, shards[ShardOf(g.Number)].profiles.hash, string(g.Number), profile)
		if pipe.Len() >= pageSize || i == count-1 {
			if _, err := pipe.Exec(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}
