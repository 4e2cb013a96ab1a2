package test

import (
	"encoding/json"
	"os"
	"runtime"
	"testing"

	"twinscp/internal/lab/bench"
	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/testenv"
)

// The figures are the bench's to give. This only counts calls.
func TestPastItsCapacityANodeFailsNoCallAndLeaksNoDialogue(t *testing.T) {
	alone(t)
	if testenv.Tool(t, "redis-server"); runtime.GOOS != "linux" {
		t.Skip("the bench needs Linux")
	}
	var r bench.Report
	out := start(t, "lab", "bench", "--json", "--groups", "1000", "--phase", "1s", "--rate", "200", "--overload", "--soak", "1s", "--restart").succeed()
	Must(t, json.Unmarshal([]byte(out), &r))
	t.Log(out)
	Equal(t, []int{r.Failed, int(r.AfterSoak.Dialogues)}, []int{0, 0})
	if r.Restart.Calls == 0 || r.RestartSeconds == 0 {
		t.Errorf("%d calls were placed while a node restarted", r.Restart.Calls)
	}
	if r.Overload.Passed == r.Overload.Calls {
		t.Errorf("all %d calls got Continue", r.Overload.Calls)
	}
}

func TestTheBenchComparesTwoBuildsByTurns(t *testing.T) {
	alone(t)
	if testenv.Tool(t, "redis-server"); runtime.GOOS != "linux" {
		t.Skip("the bench needs Linux")
	}
	// The other build is this one, but late.
	other := write(t, "other", "#!/bin/sh\necho >> \"$0.runs\"\nsleep 1\nexec "+binary+" \"$@\"\n")
	Must(t, os.Chmod(other, 0o700))
	var c bench.Comparison
	out := start(t, "lab", "bench", "--json", "--groups", "1000", "--phase", "200ms", "--rate", "200", "--rounds", "1", "--against", other).succeed()
	Must(t, json.Unmarshal([]byte(out), &c))
	Equal(t, []int{len(c.This), len(c.Other), len(read(t, other+".runs")), c.Failed}, []int{1, 1, 1, 0})
	if start := c.Figures[0]; start.Other < 1 || start.Ratio != c.This[0].StartSeconds/c.Other[0].StartSeconds {
		t.Errorf("the other build's start is missing from %+v", start)
	}
}

func TestTheSIPBenchCompletesEveryCallThroughBothProxies(t *testing.T) {
	waits(t)
	for _, tool := range []string{"redis-server", "sipp", "kamailio"} {
		testenv.Tool(t, tool)
	}
	if runtime.GOOS != "linux" {
		t.Skip("the bench needs Linux")
	}
	// With so few groups, some are called a second time, and no higher rate is tried.
	var r bench.SIPReport
	out := start(t, "lab", "bench", "--sip", "--json", "--groups", "40", "--rate", "20", "--phase", "2s").succeed()
	Must(t, json.Unmarshal([]byte(out), &r))
	t.Log(out)
	Equal(t, []int{r.Twinscp.Calls, r.Kamailio.Calls, r.KamailioTLSF.Calls, r.Failed}, []int{40, 40, 40, 0})
}
