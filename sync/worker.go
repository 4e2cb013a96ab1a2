package profilesync

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"twinscp/internal/loop"
	"twinscp/internal/multisim/ss"
	"twinscp/internal/multisim/subscriber"
	"twinscp/internal/ss7/anytime"
	"twinscp/internal/ss7/gsmmap"
	"twinscp/internal/store"
)

const (
	changeWorkers = 32
	bulkWorkers   = 16
	pollInterval  = 100 * time.Millisecond
	claimInterval = time.Second
	// maxPutOff is how many entries a node keeps a timer for. The rest wait to be claimed again.
	maxPutOff = 1024
)

// hold is how long a lease lasts: until every request of its round has been answered or given up.
func (s *Syncer) hold() time.Duration { return s.config.Timeout + time.Second }

// consumer is a source of work, with the workers that serve it.
type consumer struct {
	fetch   func(context.Context, int) ([]store.Work, error)
	poll    time.Duration
	wake    <-chan struct{}
	workers int
	batch   int
	// limiter, if set, paces new groups. Work under way is never held back, since a change may be waiting for its lease.
	limiter *rate.Limiter
}

// consumers returns one for a queue's new work, and one for work that has lain untouched for as long as
// a lease. They share no workers, so that retries toward a silent HLR cannot hold up anything new.
func (s *Syncer) consumers(queue *store.Queue, c consumer) []consumer {
	old := c
	c.fetch, c.poll = queue.Take, pollInterval
	old.wake, old.poll = nil, claimInterval
	old.fetch = func(ctx context.Context, count int) ([]store.Work, error) { return queue.Claim(ctx, s.hold(), count) }
	return []consumer{c, old}
}

func (s *Syncer) consume(ctx context.Context, c consumer) {
	var running sync.WaitGroup
	defer running.Wait()
	busy, putOff := make(chan struct{}, c.workers), make(chan struct{}, maxPutOff)
	for found := 1; found > 0 && ctx.Err() == nil || loop.Pause(ctx, c.poll, c.wake); {
		for wait := pollInterval / 32; !s.config.Ready() && loop.Pause(ctx, wait, nil); {
			wait = min(2*wait, pollInterval) // a link may be down for hours
		}
		work, err := c.fetch(ctx, c.batch)
		s.storeFailed(ctx, err)
		for _, w := range work {
			if c.limiter != nil && c.limiter.Wait(ctx) != nil || !acquire(ctx, busy) {
				return
			}
			running.Go(func() { s.pursue(ctx, w, busy, putOff) })
		}
		found = len(work)
	}
}

func acquire(ctx context.Context, slots chan<- struct{}) bool {
	select {
	case slots <- struct{}{}:
		return true
	case <-ctx.Done():
		return false
	}
}

// pursue does work in the slot of busy that it was given. It sits out short waits, and leaves longer ones to Claim.
func (s *Syncer) pursue(ctx context.Context, w store.Work, busy, putOff chan struct{}) {
	for began := time.Now(); ; {
		wait, err := s.work(ctx, w)
		<-busy
		if s.storeFailed(ctx, err); wait == 0 || time.Since(began)+wait > s.hold() {
			return
		}
		select {
		case putOff <- struct{}{}:
		default:
			return
		}
		again := loop.Pause(ctx, wait, nil)
		if <-putOff; !again || !acquire(ctx, busy) {
			return
		}
	}
}

// work does all that is due for a group, and returns how soon more will be. The entry is finished only when
// the record shows nothing left to do, or a later entry stands for the rest. So no crash can lose it.
func (s *Syncer) work(ctx context.Context, w store.Work) (wait time.Duration, err error) {
	if s.config.Client.NoHLR {
		return 0, s.tidy(ctx, w)
	}
	if !s.config.Copy {
		return s.checkStrays(ctx, w)
	}
	worker := rand.Text()
	for done := []step(nil); ; {
		var g *subscriber.Group
		var next []step
		var latest bool
		err := s.update(ctx, w.Group, func(stored *subscriber.Group, r *record, now time.Time) *store.Work {
			g, latest = stored, r.see(w)
			next, wait = r.advance(worker, done, now, s.hold())
			for i := range next {
				next[i].trace = r.traceOf(&next[i], w.Trace)
			}
			return nil
		})
		switch {
		case errors.Is(err, errGroupGone):
			return 0, s.config.Store.Finish(ctx, w)
		case err != nil:
			return 0, err
		case len(next) == 0 && (wait == 0 || !latest):
			return 0, s.config.Store.Finish(ctx, w)
		case len(next) == 0:
			return wait, nil
		}
		if err := cmp.Or(s.perform(ctx, g, next), s.lanes[store.ShardOf(g.Number)].flush(ctx)); err != nil {
			return 0, err
		}
		done = next
	}
}

// see notes an entry, starts its audit if it is one and is new, and reports whether it is the latest of its stream.
func (r *record) see(w store.Work) (latest bool) {
	last := &r.Change
	if w.Bulk {
		last = &r.Bulk
	}
	if w.After(last.Entry) {
		last.Entry = w.ID
	}
	if w.Audit && w.After(last.Audit) { // even if a later entry was seen first, and may be finished
		*last = seen{w.ID, w.ID}
		r.audit()
	}
	return last.Entry == w.ID
}

// perform sends a round's requests at once, and waits for their answers.
func (s *Syncer) perform(ctx context.Context, g *subscriber.Group, steps []step) error {
	finished := make(chan struct{}, len(steps))
	s.config.Client.Stack.Loop.Do(func() {
		for i := range steps {
			s.start(g, &steps[i], finished)
		}
	})
	for range steps {
		select {
		case <-finished:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// start runs on the loop.
func (s *Syncer) start(g *subscriber.Group, st *step, finished chan<- struct{}) {
	r, recording, waiting := anytime.Request{SIM: st.card, Timeout: s.config.Timeout}, s.startStep(g, st), len(st.services)
	if recording != nil {
		r.Observer = recording
	}
	st.answers = make([]answer, waiting)
	answered := func() {
		if waiting--; waiting > 0 {
			return
		}
		if recording != nil {
			finishStep(recording, st)
		}
		finished <- struct{}{}
	}
	for i, asked := range st.services {
		s.request(r, st, asked.code(), func(service gsmmap.Service, err error) {
			if st.answers[i] = (answer{service, err}); err != nil && !anytime.Final(err) {
				s.faults.Report(faultRetried, fmt.Errorf("SIM %s: %v %v: %w", st.card.MSISDN, st.kind, service.Code, err))
			}
			answered()
		})
	}
	if st.identifies() {
		waiting++
		s.config.Client.Identify(r, func(found anytime.Identity) {
			st.identity = found
			answered()
		})
	}
}

func (s *Syncer) request(r anytime.Request, st *step, code ss.Code, done func(gsmmap.Service, error)) {
	switch st.kind {
	case writing:
		s.config.Client.Write(r, st.key, st.value, done)
	case watching:
		s.config.Client.Watch(r, code, done)
	case reading, verifying:
		s.config.Client.Read(r, code, done)
	}
}
