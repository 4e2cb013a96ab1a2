package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "twinscp/internal/ss7/ss7test"
)

func execute(args ...string) (string, error) {
	root, out := rootCommand(), new(strings.Builder)
	root.SetArgs(args)
	root.SetOut(out)
	err := root.Execute()
	return out.String(), err
}

func TestInitWritesWhatANodeAcceptsWithItsRemarksInOrOut(t *testing.T) {
	t.Chdir(t.TempDir())
	out, err := execute("init", "Ann's lab/one")
	Must(t, err)
	Equal(t, strings.Contains(out, `twinscp serve --config 'Ann'\''s lab/one/scp.yaml'`), true)
	const config = "Ann's lab/one/scp.yaml"
	_, err = execute("config", "check", config)
	Must(t, err)

	text, err := os.ReadFile(config)
	Must(t, err)
	all := strings.NewReplacer("# time_zone", "time_zone", "# call:", "call:", "# sip:", "sip:", "#   ", "  ").Replace(string(text))
	Must(t, os.WriteFile(config, []byte(all), 0o600))
	out, err = execute("config", "check", config)
	Must(t, err)
	for _, setting := range []string{"Europe/London", "447700900022", "127.0.0.1:5070"} {
		Equal(t, strings.Contains(out, setting), true)
	}
}

func TestInitOverwritesNothingAndLeavesNothingHalfDone(t *testing.T) {
	for _, s := range starters {
		t.Chdir(t.TempDir())
		Must(t, os.WriteFile(s.name, []byte("mine"), 0o600))
		_, err := execute("init")
		ErrorContains(t, err, s.name+" is there already")
		left, _ := filepath.Glob("*")
		text, _ := os.ReadFile(s.name)
		Equal(t, append(left, string(text)), []string{s.name, "mine"})
	}
}
