package trace

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"twinscp/internal/fault"
	"twinscp/internal/loop"
	"twinscp/internal/multisim/number"
	"twinscp/internal/ss7/m3ua"
)

const (
	// maxQueue is how many records may wait to be stored.
	maxQueue  = 4096
	batchSize = 64
	// gather is how long a record waits for others to share its trip to the store.
	gather       = 20 * time.Millisecond
	storeTimeout = 2 * time.Second

	faultLost fault.Kind = "trace_not_stored"
)

// Config says which records are kept, and where they go.
type Config struct {
	Node      number.E164
	PointCode m3ua.PointCode
	Rate      int // records a second. Past it, only failures and watched numbers are kept
	Watch     []number.E164
	Log       *slog.Logger
	Faults    *fault.Log

	// Count sees every record's summary, on the loop.
	Count func(*Summary)
	// Export and Store get the records that are kept, off the loop. Neither may keep them.
	Export func(*Record)
	Store  func(context.Context, []*Record) error
}

// Recorder takes recordings off the call's path. It never makes a call wait.
type Recorder struct {
	// Skipped counts the records past the rate, and Lost those that the queue or the store did not take.
	Skipped, Lost atomic.Uint64

	config  Config
	loop    *loop.Loop
	limiter *rate.Limiter
	watched atomic.Pointer[map[number.E164]bool] // beside those of the configuration
	queue   chan *Recording
	spare   sync.Pool

	// On the loop.
	samples *samples
	tapes   uint     // begun so far
	buffers [][]byte // of tapes that were not kept
}

// NewRecorder returns a recorder whose records wait until Run.
func NewRecorder(l *loop.Loop, config Config) *Recorder {
	return &Recorder{config: config, loop: l, limiter: rate.NewLimiter(rate.Limit(config.Rate), config.Rate), queue: make(chan *Recording, maxQueue)}
}

// Keep changes which records are kept, on the loop.
func (r *Recorder) Keep(perSecond int, watch []number.E164) {
	r.limiter, r.config.Watch = rate.NewLimiter(rate.Limit(perSecond), perSecond), watch
}

// WatchAlso replaces the numbers that are watched beside those of the configuration. It may be called off the loop.
func (r *Recorder) WatchAlso(numbers map[number.E164]bool) { r.watched.Store(&numbers) }

// Run stores records until ctx ends, and then those that still wait.
func (r *Recorder) Run(ctx context.Context) {
	for {
		select {
		case first := <-r.queue:
			if len(r.queue) < batchSize {
				time.Sleep(gather)
			}
			r.write(ctx, first)
		case <-ctx.Done():
			for len(r.queue) > 0 && r.write(ctx, <-r.queue) {
				continue
			}
			return
		}
	}
}

func (r *Recorder) write(ctx context.Context, first *Recording) (stored bool) {
	batch := []*Recording{first}
	for len(batch) < batchSize && len(r.queue) > 0 {
		batch = append(batch, <-r.queue)
	}
	records := make([]*Record, len(batch))
	for i, rec := range batch {
		rec.Messages, rec.Dropped = rec.unpack(rec.Messages), int(rec.dropped)
		records[i], rec.Reason = &rec.Record, rec.String()
		r.log(records[i])
		r.config.Export(records[i])
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), storeTimeout)
	defer cancel()
	err := r.config.Store(ctx, records)
	if err != nil {
		r.Lost.Add(uint64(len(batch)))
		r.config.Faults.Report(faultLost, fmt.Errorf("%d records: %w", len(batch), err))
	}
	for _, rec := range batch {
		r.spare.Put(rec)
	}
	return err == nil
}

func (r *Recorder) log(rec *Record) {
	log := r.config.Log
	if !rec.Later {
		log.Info(string(rec.Kind), "trace_id", rec.ID, "number", rec.Number, "caller", rec.Caller, "outcome", rec.Outcome, "reason", rec.Reason)
	}
	for _, q := range rec.Requests {
		if q.Write {
			log.Info("write", "trace_id", rec.ID, "sim", q.SIM, "what", q.What, "error", q.Error)
		}
	}
}
