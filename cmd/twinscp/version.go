package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// version and commit are set by .ci/package. Any other build has only what Go has recorded.
var version, commit string

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version, and the commit that it was built from",
		Args:  cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) {
			recordedVersion, recordedCommit := recordedBuild()
			words := []any{"twinscp", cmp.Or(version, recordedVersion, "(devel)"), runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH}
			if commit := cmp.Or(commit, recordedCommit); commit != "" {
				words = append(words, "commit", commit)
			}
			fmt.Fprintln(cmd.OutOrStdout(), words...)
		},
	}
}

func recordedBuild() (version, commit string) {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "", ""
	}
	for _, setting := range info.Settings {
		if setting.Key == "vcs.revision" {
			commit = setting.Value
		}
	}
	return info.Main.Version, commit
}
