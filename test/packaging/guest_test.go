package packaging

import (
	"bufio"
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/testenv"
)

// guest is a user-mode Linux with systemd as its first process. It has no network but its own loopback, and cannot change the host's files.
type guest struct {
	t        *testing.T
	commands *os.File
	answers  *os.File
	reader   *bufio.Reader
}

// boot starts a guest that has a folder as /packages.
func boot(t *testing.T, packages string) guest {
	t.Helper()
	first, err := filepath.Abs("testdata/boot")
	Must(t, err)
	Must(t, os.Mkdir(filepath.Join(packages, "root"), 0o700))
	in, commands, err := os.Pipe()
	Must(t, err)
	answers, out, err := os.Pipe()
	Must(t, err)
	var console bytes.Buffer
	// The guest has one processor anyway, and its system calls are much quicker if they need not wake another of the host's.
	kernel := exec.CommandContext(t.Context(), "taskset", "--cpu-list", aProcessor(t),
		testenv.Tool(t, "linux.uml"), "mem=1G", "rootfstype=hostfs", "rootflags=/", "ro", "init="+first,
		"con=null", "con0=null,fd:1", "con1=fd:3,fd:4", "quiet", "uml_dir="+t.TempDir(), "packages="+packages)
	kernel.Stdout, kernel.Stderr, kernel.ExtraFiles = &console, &console, []*os.File{in, out}
	// Each process of the guest is one of the host too.
	kernel.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGTERM}
	kernel.Cancel = func() error { return syscall.Kill(-kernel.Process.Pid, syscall.SIGKILL) }
	kernel.WaitDelay = 10 * time.Second
	Must(t, kernel.Start())
	_, _ = in.Close(), out.Close() // the kernel has its own
	t.Cleanup(func() {
		_, _, _ = kernel.Wait(), commands.Close(), answers.Close() // it has been killed
		if t.Failed() {
			t.Logf("the guest's console:\n%s", &console)
		}
	})
	g := guest{t, commands, answers, bufio.NewReader(answers)}
	g.answer("the boot")
	return g
}

// aProcessor returns the number of one that the test may use.
func aProcessor(t *testing.T) string {
	t.Helper()
	status, err := os.ReadFile("/proc/self/status")
	Must(t, err)
	return string(regexp.MustCompile(`Cpus_allowed_list:.*?(\d+)\n`).FindSubmatch(status)[1])
}

// step runs a part of a story, and ends the story if it fails.
func (g guest) step(name string, do func(g guest)) {
	if !g.t.Run(name, func(t *testing.T) { do(guest{t, g.commands, g.answers, g.reader}) }) {
		journal, _ := g.try("journalctl --no-pager --lines 60")
		g.t.Fatalf("the guest's journal:\n%s", journal)
	}
}

// try runs a script as root in bash, which stops at the first command that fails.
func (g guest) try(script string) (output string, ok bool) {
	g.t.Helper()
	_, err := g.commands.WriteString(script + "\x00")
	Must(g.t, err)
	return g.answer(script)
}

func (g guest) answer(to string) (output string, ok bool) {
	g.t.Helper()
	Must(g.t, g.answers.SetReadDeadline(time.Now().Add(3*time.Minute))) // only to end a test that has failed
	output, err := g.reader.ReadString(0)
	status := ""
	if err == nil {
		status, err = g.reader.ReadString(0)
	}
	if err != nil {
		g.t.Fatalf("no answer to %s: %v\n%s", to, err, output)
	}
	return strings.TrimSpace(strings.TrimSuffix(output, "\x00")), status == "0\x00"
}

// run returns the output of a script that must succeed, and print each of some texts.
func (g guest) run(script string, says ...string) string {
	g.t.Helper()
	output, ok := g.try(script)
	if !ok {
		g.t.Fatalf("%s\nfailed:\n%s", script, output)
	}
	contains(g.t, output, says...)
	return output
}

// fail runs a script that must fail, and print each of some texts.
func (g guest) fail(script string, says ...string) {
	g.t.Helper()
	output, ok := g.try(script)
	if ok {
		g.t.Fatalf("%s\nshould have failed:\n%s", script, output)
	}
	contains(g.t, output, says...)
}

// await runs a script until it prints a text.
func (g guest) await(script, text string) {
	g.t.Helper()
	Eventually(g.t, text+" from "+script, func() bool {
		output, _ := g.try(script)
		return strings.Contains(output, text)
	})
}

// property asks systemd about the service.
func (g guest) property(name string) string {
	g.t.Helper()
	return g.run("systemctl show twinscp --value --property " + name)
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Fatalf("%q is not in:\n%s", part, text)
		}
	}
}
