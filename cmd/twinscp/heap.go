package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// boundGarbage lets garbage take 48 MiB, or an eighth of the heap if that is more. Go would let it take as much as the live heap.
// But subscribers give the collector nothing to scan, and calls that ring make little garbage, so doubling their memory would buy nothing.
func boundGarbage() {
	if os.Getenv("GOGC") == "" {
		retune(100)
	}
}

// retune runs again after each collection, since that frees the object which it leaves behind.
func retune(percent int) {
	const allowance, leastPercent, mostPercent = 48 << 20, 12, 200
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	wanted := int(min(mostPercent, max(leastPercent, 100*allowance/(1+live[0].Value.Uint64()))))
	if wanted != percent {
		debug.SetGCPercent(wanted)
	}
	runtime.AddCleanup(new(*int), retune, wanted)
}
