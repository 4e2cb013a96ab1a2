// Package store is everything that touches Redis. docs/redis.md lists the keys.
package store

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"
)

// Format is the version of the keys and values. A release that changes them raises it, and migrates.
const Format = 1

const (
	prefix    = "twinscp:"
	formatKey = prefix + "format"
)

// ErrFormat is a store that a later release has written.
var ErrFormat = errors.New("the store's format is not supported")

// Store is a connection to Redis. It is safe for concurrent use.
type Store struct {
	client   connection
	embedded server                 // or nil
	began    time.Time              // of the embedded store
	observed *Mirror                // or nil; its observer hears of a group before Group returns it
	epoch    atomic.Pointer[string] // as Prepare found it
}

// quiet drops go-redis's own log lines. Every failure also comes back as an error.
type quiet struct{}

func (quiet) Printf(context.Context, string, ...any) {}

func init() { redis.SetLogger(quiet{}) }

// Open returns a store without waiting for it. Prepare makes the first contact.
func Open(address string) (*Store, error) {
	if address == Embedded {
		return OpenEmbedded("")
	}
	connect, err := parseURL(address)
	if err != nil {
		return nil, err
	}
	return &Store{client: connect()}, nil
}

// Close ends the connection, and the embedded store.
func (s *Store) Close() {
	_ = s.client.Close() // nothing is buffered
	if s.embedded != nil {
		s.embedded.Close()
	}
}

// epochKey holds a random name that the data gets when it begins, so that an emptied store is not taken for the old one.
var epochKey = directory + "epoch"

// Prepare marks a new store with the format and an epoch, and checks the format of an old one, which it does not write to.
func (s *Store) Prepare(ctx context.Context) error {
	if _, err := s.claim(ctx, formatKey, fmt.Sprint(Format)); err != nil {
		return err
	}
	if err := s.checkFormat(ctx); err != nil {
		return err
	}
	epoch, err := s.claim(ctx, epochKey, rand.Text())
	if err == nil {
		s.epoch.Store(&epoch)
	}
	return err
}

// Secret returns something random that all nodes on this store know, once Prepare has succeeded.
func (s *Store) Secret() string { return *cmp.Or(s.epoch.Load(), &unprepared) }

var unprepared = rand.Text()

// checkFormat lets a missing key pass: in a cluster it can be lost apart from the directory, and Mend puts it back.
func (s *Store) checkFormat(ctx context.Context) error {
	found, err := s.client.Get(ctx, formatKey).Result()
	switch {
	case errors.Is(err, redis.Nil):
		return nil
	case err == nil && found != fmt.Sprint(Format):
		return fmt.Errorf("%w: it is %q, and this release reads %d", ErrFormat, found, Format)
	}
	return err
}

// checkData fails unless the data is still that which Prepare found, in a format that this release reads.
func (s *Store) checkData(ctx context.Context) error {
	if err := s.checkFormat(ctx); err != nil {
		return err
	}
	return s.checkEpoch(s.client.Get(ctx, epochKey))
}

func (s *Store) checkEpoch(read *redis.StringCmd) error {
	found, err := read.Result()
	if err != nil && !errors.Is(err, redis.Nil) {
		return err
	}
	if prepared := s.epoch.Load(); prepared != nil && found != *prepared {
		return ErrEmptied
	}
	return nil
}

// slot starts the name of keys that one script uses together. The braces keep them on one node of a cluster.
func slot(name string) string { return prefix + "{" + name + "}:" }
