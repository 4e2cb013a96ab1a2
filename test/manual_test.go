package test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	. "twinscp/internal/ss7/ss7test"
)

var (
	codeBlock   = regexp.MustCompile("(?s)```.*?```")
	notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
)

// leadsSomewhere reports whether a link on a page names a file that exists, and a heading that the file has.
func leadsSomewhere(page, link string) bool {
	file, anchor, _ := strings.Cut(link, "#")
	if file != "" {
		page = filepath.Join(filepath.Dir(page), file)
	}
	if _, err := os.Stat(page); err != nil || anchor == "" {
		return err == nil
	}
	text, _ := os.ReadFile(page) // a folder has no headings
	return slices.ContainsFunc(matches(`(?m)^#+ (.*)$`, codeBlock.ReplaceAllString(string(text), "")), func(heading string) bool {
		return strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(heading), ""), " ", "-") == anchor
	})
}

func TestTheManualsLinksLeadSomewhereAndItsIndexHasEveryPage(t *testing.T) {
	pages, err := filepath.Glob("../docs/*.md")
	Must(t, err)
	const index = "../docs/README.md"
	for _, page := range append(pages, "../README.md") {
		for _, link := range matches(`\]\(([^):]+)\)`, codeBlock.ReplaceAllString(read(t, page), "")) {
			if !leadsSomewhere(page, link) {
				t.Errorf("%s links to %s, which is not there", page, link)
			}
		}
		if name := filepath.Base(page); name != "README.md" && !strings.Contains(read(t, index), "]("+name+")") {
			t.Errorf("the index lacks %s", name)
		}
	}
	Equal(t, []bool{leadsSomewhere(index, "runbook.md#overload"), leadsSomewhere(index, "runbook.md#underload"), leadsSomewhere(index, "none.md")}, []bool{true, false, false})
}
