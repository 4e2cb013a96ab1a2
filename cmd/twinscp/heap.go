package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// boundGarbage lets garbage take 48 MiB, or a fifth of what the collector has to scan if that is more. Go would let it take as much as the live heap.
// But subscribers give the collector nothing to scan, and calls that ring make little garbage, so doubling their memory would buy nothing.
func boundGarbage() {
	if os.Getenv("GOGC") == "" {
		retune(100)
	}
}

// retune runs again after each collection, since that frees the object which it leaves behind.
func retune(percent int) {
	const leastAllowance, mostPercent = 48 << 20, 200
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	metrics.Read(heap)
	live, allowance := heap[0].Value.Uint64(), max(leastAllowance, heap[1].Value.Uint64()/5)
	wanted := int(min(mostPercent, 1+100*allowance/(1+live)))
	if wanted != percent {
		debug.SetGCPercent(wanted)
	}
	runtime.AddCleanup(new(*int), retune, wanted)
}
