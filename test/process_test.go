package test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/testenv"
)

// output is what a process has written so far.
type output struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

type process struct {
	t              *testing.T
	cmd            *exec.Cmd
	stdout, stderr output
	wait           func() int // returns the exit status
}

func spawn(t *testing.T, env []string, program string, args ...string) *process {
	t.Helper()
	p := &process{t: t, cmd: exec.CommandContext(t.Context(), program, args...)}
	p.cmd.Stdout, p.cmd.Stderr, p.cmd.Dir, p.cmd.Env = &p.stdout, &p.stderr, t.TempDir(), append(os.Environ(), env...)
	Must(t, p.cmd.Start())
	p.wait = sync.OnceValue(func() int {
		_ = p.cmd.Wait() // the status says it all
		return p.cmd.ProcessState.ExitCode()
	})
	t.Cleanup(func() {
		if p.wait(); t.Failed() {
			out := p.stdout.String() + p.stderr.String()
			t.Logf("%s %s:\n%s", filepath.Base(program), strings.Join(args, " "), out[max(0, len(out)-8000):])
		}
	})
	return p
}

func start(t *testing.T, args ...string) *process {
	t.Helper()
	if slices.Contains([]string{"serve", "lab"}, args[0]) {
		return spawn(t, nil, binary, args...)
	}
	return spawn(t, testenv.Brief(), binary, args...)
}

// succeed returns the standard output of a process that must exit with status 0.
func (p *process) succeed() string {
	p.t.Helper()
	Equal(p.t, p.wait(), 0)
	return p.stdout.String()
}

// fail checks that the process exits with status 1, and says why.
func (p *process) fail(why ...string) {
	p.t.Helper()
	Equal(p.t, p.wait(), 1)
	contains(p.t, p.stderr.String(), why...)
}

func (p *process) await(text string) {
	p.t.Helper()
	Eventually(p.t, text, func() bool { return strings.Contains(p.stdout.String()+p.stderr.String(), text) })
}

func (p *process) terminate() { Must(p.t, p.cmd.Process.Signal(syscall.SIGTERM)) }

func (p *process) kill() {
	Must(p.t, p.cmd.Process.Kill())
	p.wait()
}

// console waits until a node serves, and returns the URL of its console.
func (p *process) console() string {
	p.t.Helper()
	p.await("msg=serving")
	return matches(`msg=console url=(\S+)`, p.stderr.String())[0]
}

// serve runs the sample configuration against a lab network at an address.
func serve(t *testing.T, address string, env ...string) *process {
	t.Helper()
	return spawn(t, append([]string{linksTo(address), "TWINSCP_HTTP_LISTEN=127.0.0.1:0"}, env...), binary, "serve", "--config", shipped(t, "scp.yaml"))
}

// linksTo is the setting that connects a node to a lab network at each address.
func linksTo(addresses ...string) string {
	var links []string
	for _, address := range addresses {
		links = append(links, fmt.Sprintf("{connect: '%s', remote_point_code: 200, routing_context: 1}", address))
	}
	return "TWINSCP_LINKS=[" + strings.Join(links, ",") + "]"
}

// ownRedis starts a server, and returns the setting that makes a node use it.
func ownRedis(t *testing.T) string { return "TWINSCP_REDIS_URL=" + testenv.NewRedis(t).Start().URL() }

// client returns a function that starts commands against a console.
func client(t *testing.T, url string) func(args ...string) *process {
	return func(args ...string) *process { return start(t, append(args, "--url", url)...) }
}
