package main

import (
	"encoding/csv"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	. "twinscp/internal/ss7/ss7test"
)

func TestEveryCommandHasAnExampleThatItWouldAccept(t *testing.T) {
	var visit func(cmd *cobra.Command)
	visit = func(cmd *cobra.Command) {
		if !cmd.Hidden && !strings.Contains(cmd.UsageString(), "Examples:\n  "+cmd.CommandPath()) {
			t.Errorf("%s has no example", cmd.CommandPath())
		}
		for line := range strings.Lines(cmd.Example) {
			if err := accept(t, line); err != nil {
				t.Errorf("%s: %v", line, err)
			}
		}
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(rootCommand())
	ErrorContains(t, accept(t, "twinscp rules show default --vresion 1"), "unknown flag")
	ErrorContains(t, accept(t, "twinscp rules import default"), "2 arg")
}

// accept does all that comes before a command runs.
func accept(t *testing.T, line string) error {
	line, _, _ = strings.Cut(line, " > ")
	line, _, _ = strings.Cut(line, " # ")
	r := csv.NewReader(strings.NewReader(strings.TrimSpace(line)))
	r.Comma = ' '
	words, err := r.Read()
	Must(t, err)
	root := rootCommand()
	cmd, _, err := root.Find(words[1:])
	Must(t, err)
	cmd.RunE = func(*cobra.Command, []string) error { return nil }
	root.SetArgs(words[1:])
	return root.Execute()
}
