package store

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"twinscp/internal/multisim/number"
	"twinscp/internal/trace/history"
)

// historyKey is a hash with a field for each run of each node. It expires once no chart shows its step.
func historyKey(span history.Span, start time.Time) string {
	return fmt.Sprintf("%shistory:%s:%d", traces, span.Name, start.Unix())
}

// ShareHistory shows a node's steps to the others. Its run keeps them apart from those before a restart.
// An embedded store has no other node, and is spared the work.
func (s *Store) ShareHistory(ctx context.Context, run string, steps []history.Step) error {
	if s.IsEmbedded() || len(steps) == 0 {
		return nil
	}
	_, err := whole(s.client).TxPipelined(ctx, func(p redis.Pipeliner) error {
		for _, step := range steps {
			counts, err := json.Marshal(step.Counts)
			if err != nil {
				return err
			}
			key := historyKey(step.Span, step.Start)
			p.HSet(ctx, key, string(step.Node)+"/"+run, counts)
			p.PExpire(ctx, key, step.Span.Length())
		}
		return nil
	})
	return err
}

// OthersHistory returns the steps of a span that all runs but one have shared. It leaves out a value that cannot be read.
func (s *Store) OthersHistory(ctx context.Context, ownRun string, span history.Span, now time.Time) (steps []history.Step, err error) {
	if s.IsEmbedded() {
		return nil, nil
	}
	starts, pipe := span.Starts(now), whole(s.client).Pipeline()
	replies := make([]*redis.MapStringStringCmd, len(starts))
	for i, start := range starts {
		replies[i] = pipe.HGetAll(ctx, historyKey(span, start))
	}
	if _, err := pipe.Exec(ctx); err != nil {
		return nil, err
	}
	for i, reply := range replies {
		for field, value := range reply.Val() {
			node, run, _ := strings.Cut(field, "/")
			step := history.Step{Node: number.E164(node), Span: span, Start: starts[i]}
			if run != ownRun && json.Unmarshal([]byte(value), &step.Counts) == nil {
				steps = append(steps, step)
			}
		}
	}
	return steps, nil
}
