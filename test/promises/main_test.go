// Package promises holds this tree against what earlier releases offered and stored. docs/compatibility.md explains how.
package promises

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/testenv"
)

var release = flag.String("release", "", "record the baselines from the release that is checked out in this `directory`")

// program is the path of a twinscp binary.
type program string

var source, built = "../..", program("")

func TestMain(m *testing.M) {
	if flag.Parse(); *release != "" {
		source = *release
	}
	binary, remove := testenv.Build(source)
	defer remove()
	built = program(binary)
	m.Run()
}

// run returns a command's output, or its error if it fails.
func (p program) run(t *testing.T, args ...string) string {
	cmd := exec.CommandContext(t.Context(), string(p), args...)
	cmd.Env = append(os.Environ(), testenv.Brief()...)
	out, err := cmd.Output()
	if failure, ok := errors.AsType[*exec.ExitError](err); ok {
		return string(failure.Stderr)
	}
	Must(t, err)
	return string(out)
}

// start runs a command in the background, until the test ends or stop is called.
func (p program) start(t *testing.T, env []string, args ...string) (stop func()) {
	cmd := exec.CommandContext(t.Context(), string(p), args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), t.Output()
	Must(t, cmd.Start())
	stop = func() { _, _ = cmd.Process.Kill(), cmd.Wait() } // it may have ended already
	t.Cleanup(stop)
	return stop
}

// misspelling returns a copy of the binary in which each name ends in Q, as if somebody had renamed it in the source.
func (p program) misspelling(t *testing.T, names ...string) program {
	code := []byte(read(t, string(p)))
	for _, name := range names {
		code = bytes.ReplaceAll(code, []byte(name), []byte(name[:len(name)-1]+"Q"))
	}
	path := filepath.Join(t.TempDir(), "twinscp")
	Must(t, os.WriteFile(path, code, 0o700))
	return program(path)
}

// facts is what holds of each subject, such as the flags of a command.
type facts map[string][]string

func (f facts) add(subject string, words ...string) {
	f[subject] = slices.Compact(slices.Sorted(slices.Values(append(f[subject], words...))))
}

// lostIn lists the facts that no longer hold. New ones break nothing.
func (f facts) lostIn(now facts) (lost []string) {
	for _, subject := range slices.Sorted(maps.Keys(f)) {
		for _, word := range f[subject] {
			if !slices.Contains(now[subject], word) {
				lost = append(lost, fmt.Sprintf("%s: %s (now: %.80s)", subject, word, strings.Join(now[subject], " ")))
			}
		}
	}
	return lost
}

// leaves visits each value in a JSON document, with the keys and indexes that lead to it.
func leaves(path string, value any, visit func(path string, leaf any)) {
	switch v := value.(type) {
	case map[string]any:
		for key, field := range v {
			leaves(path+"."+key, field, visit)
		}
	case []any:
		for i, item := range v {
			leaves(fmt.Sprintf("%s[%d]", path, i), item, visit)
		}
	case nil:
	default:
		visit(strings.TrimPrefix(path, "."), v)
	}
}

func kept(t *testing.T, lost []string) {
	t.Helper()
	if len(lost) > 0 {
		t.Errorf("a promise is broken, since these no longer hold:\n%s", strings.Join(lost, "\n"))
	}
}

// caught checks that a guard has reported each break.
func caught(t *testing.T, lost []string, breaks ...string) {
	t.Helper()
	for _, text := range breaks {
		if report := strings.Join(lost, "\n"); !strings.Contains(report, text) {
			t.Errorf("the guard missed %q, and reported:\n%s", text, report)
		}
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	Must(t, err)
	return string(data)
}

func write(t *testing.T, dir, name, text string) string {
	t.Helper()
	Must(t, os.MkdirAll(dir, 0o755))
	Must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644))
	return filepath.Join(dir, name)
}
