package store

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/redis/go-redis/v9"

	"twinscp/internal/fault"
)

// Faults of a store that answers.
const (
	FaultCannotWrite  fault.Kind = "store_cannot_write"
	FaultProfilesLost fault.Kind = "store_profiles_lost"
	FaultEmptied      fault.Kind = "store_emptied"
)

// ErrEmptied is a store whose data is no longer that which the node has read.
var ErrEmptied = errors.New("the store has lost its data: restore it, or restart the nodes to begin afresh")

// RefusedError is a write that Redis will not take in its present state.
type RefusedError struct {
	Reply error
	Cure  string
}

func (e *RefusedError) Error() string {
	return fmt.Sprintf("cannot write to Redis (%v): %s", e.Reply, e.Cure)
}

func (e *RefusedError) Unwrap() error { return e.Reply }

const cureRights = "give the Redis user the rights that docs/redis.md lists"

// refusals has the words by which Redis refuses, inside a script or outside one.
var refusals = []struct{ words, cure string }{
	{"OOM ", "raise maxmemory, or lower trace.max_megabytes"},
	{"NOREPLICAS ", "bring a replica back, or lower min-replicas-to-write"},
	{"READONLY ", "name the master or its sentinels in redis.url, and not a replica"},
	{"MISCONF ", "make room on Redis's disk, and read in its log why it cannot save"},
	{"NOPERM ", cureRights},
	{"ACL failure in script", cureRights},
	{"The user executing the script", cureRights},
}

// explain turns the error of a write into a [*RefusedError] if it is one.
func explain(err error) error {
	if reply, ok := errors.AsType[redis.Error](err); ok {
		for _, r := range refusals {
			if strings.Contains(reply.Error(), r.words) {
				return &RefusedError{err, r.cure}
			}
		}
	}
	return err
}

// execWrites sends a pipeline, and explains a refusal. An aborted transaction does not say why, but the command that was refused does.
func execWrites(ctx context.Context, pipe redis.Pipeliner) error {
	writes, err := pipe.Exec(ctx)
	for _, write := range writes {
		if err := explain(write.Err()); Refused(err) {
			return err
		}
	}
	return err
}

// Refused reports whether err is a [*RefusedError].
func Refused(err error) bool {
	_, refused := errors.AsType[*RefusedError](err)
	return refused
}

// FaultOf returns the kind of fault that a failure of the store counts as.
func FaultOf(err error) fault.Kind {
	switch {
	case errors.Is(err, ErrEmptied):
		return FaultEmptied
	case Refused(explain(err)):
		return FaultCannotWrite
	}
	return FaultAway
}

// Writable says why a change would fail now: [ErrEmptied], a [*RefusedError], or that Redis is away. It changes nothing.
func (s *Store) Writable(ctx context.Context) error {
	if err := s.checkData(ctx); err != nil {
		return err
	}
	// Redis refuses a write before it sees that there is nothing to do. Each slot may have a master of its own.
	pipe := whole(s.client).Pipeline()
	slots := []string{directory, traces}
	for i := range shards {
		slots = append(slots, slotOf(shards[i].epoch))
	}
	for _, in := range slots {
		pipe.SetXX(ctx, in+"done:never", "", 0)
	}
	_, err := pipe.Exec(ctx)
	return explain(err)
}
