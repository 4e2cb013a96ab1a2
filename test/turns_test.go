package test

import (
	"math"
	"sync"
	"testing"
	"time"

	"twinscp/internal/testenv"
)

// queue has a place for each test that may run at once.
type queue chan struct{}

var (
	computing, waiting, emulating queue
	whole                         = make(queue, 1) // the machine
	sharing                       sync.WaitGroup   // all tests but those that run alone, until they end
	waiters                       sync.WaitGroup   // those of them that wait
)

// openQueues takes over from -parallel, which then gives the number of cores.
// Its own limit would let two tests that only wait hold up all the others.
func openQueues() {
	testenv.SetParallel(func(cores int) int {
		computing, waiting, emulating = make(queue, cores), make(queue, testenv.MostlyWaiting(cores)), make(queue, cores)
		return math.MaxInt32
	})
}

// computes begins a test that keeps a core busy, as commands, tshark and the browser do.
func computes(t *testing.T) { share(t); computing.enter(t) }

// waits begins a test that spends most of its time on timers, such as those of a call or a fail-over.
func waits(t *testing.T) { waitsLong(t); waiting.enter(t) }

// waitsLong begins, ahead of the queues, one of the few tests that last for much of the whole run.
func waitsLong(t *testing.T) { count(t, &waiters); share(t) }

// emulates begins a test under user-mode Linux, which misses its timers in a crowd. It takes over the waiters' share of the cores.
func emulates(t *testing.T) { share(t); waiters.Wait(); emulating.enter(t) }

// alone begins a test that needs the whole machine. It runs late, when other packages' tests have most likely ended too.
func alone(t *testing.T) {
	t.Parallel()
	sharing.Wait()
	whole.enter(t)
}

func share(t *testing.T) { count(t, &sharing); t.Parallel() }

func count(t *testing.T, among *sync.WaitGroup) {
	among.Add(1)
	t.Cleanup(among.Done)
}

// enter holds a place until the test's processes have ended. The time that go test prints includes the queueing, so it logs the rest.
func (q queue) enter(t *testing.T) {
	q <- struct{}{}
	began := time.Now()
	t.Cleanup(func() {
		<-q
		t.Logf("ran for %.1fs", time.Since(began).Seconds())
	})
}
