package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"twinscp/configs"
)

// starters are the files that init writes, the configuration first.
var starters = []struct{ name, from, purpose string }{
	{"scp.yaml", "starter.yaml", "the configuration"},
	{"subscribers.csv", "subscribers.csv", "sample subscribers and their SIMs"},
	{"table.csv", "tables/default.csv", "the decision table, which says which SIMs ring"},
}

func initCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [DIR]",
		Short: "Write a configuration, a subscriber file and a table to start from",
		Long:  "Write a commented configuration, a subscriber file and a decision table to DIR, or to the current folder.\nIf any of them is there already, nothing is written.",
		Args:  cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			dir := filepath.Clean(strings.Join(args, ""))
			if err := writeStarters(dir); err != nil {
				return err
			}
			for _, s := range starters {
				fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s: %s.\n", filepath.Join(dir, s.name), s.purpose)
			}
			config := forShell(filepath.Join(dir, starters[0].name))
			fmt.Fprintf(cmd.OutOrStdout(), "\nNext, start the node:\n\n  twinscp serve --config %s\n\n"+
				"Until you edit its link, it waits for the simulated network. Start that in another terminal:\n\n  twinscp lab network --config %[1]s\n", config)
			return nil
		},
	}
}

// writeStarters writes all of the files or none.
func writeStarters(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for i, s := range starters {
		path := filepath.Join(dir, s.name)
		err := createFrom(path, s.from)
		if err == nil {
			continue
		}
		if errors.Is(err, fs.ErrExist) {
			err = fmt.Errorf("%s is there already, so nothing was written: name another folder, or move the file away", path)
		}
		for _, written := range starters[:i] {
			err = errors.Join(err, os.Remove(filepath.Join(dir, written.name)))
		}
		return err
	}
	return nil
}

func createFrom(path, shipped string) error {
	content, err := configs.Files.ReadFile(shipped)
	if err != nil {
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = f.Write(content)
	if err = errors.Join(err, f.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

var plainWord = regexp.MustCompile(`^[\pL\pN_./:+-]+$`)

// forShell quotes a word if a shell would not take it as it is.
func forShell(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
