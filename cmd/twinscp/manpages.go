//go:build manpages

package main

import (
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
)

// With the tag "manpages", the program only writes its man pages and completions below the folder that it is given.
// The commands can be reached from no other package, and the tag keeps the generator out of the binary that ships.
func init() {
	if len(os.Args) != 2 {
		cobra.CheckErr("usage: go run -tags manpages ./cmd/twinscp DIR")
	}
	cobra.CheckErr(writeShare(os.Args[1]))
	os.Exit(0)
}

func writeShare(share string) error {
	var made error
	in := func(folder, name string) string {
		made = errors.Join(made, os.MkdirAll(filepath.Join(share, folder), 0o755))
		return filepath.Join(share, folder, name)
	}
	root := rootCommand()
	root.DisableAutoGenTag = true
	escapeMarkdown(root)
	err := errors.Join(
		root.GenBashCompletionFileV2(in("bash-completion/completions", "twinscp"), true),
		root.GenZshCompletionFile(in("zsh/site-functions", "_twinscp")),
		root.GenFishCompletionFile(in("fish/vendor_completions.d", "twinscp.fish"), true),
		doc.GenManTree(root, &doc.GenManHeader{Source: "twinscp " + version, Manual: "twinscp manual"}, in("man/man1", "")),
	)
	return errors.Join(made, err)
}

// escapeMarkdown keeps the generator, which takes help for Markdown, from swallowing such characters as the star of TWINSCP_*.
func escapeMarkdown(cmd *cobra.Command) {
	escape := strings.NewReplacer(`\`, `\\`, "*", `\*`, "_", `\_`, "<", `\<`, "[", `\[`)
	cmd.Long = escape.Replace(cmd.Long)
	for _, child := range cmd.Commands() {
		escapeMarkdown(child)
	}
}
