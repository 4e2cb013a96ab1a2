package test

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/testenv"
)

// desk is where a reader follows a page of the manual word for word: a home folder, and a shell with twinscp on its PATH.
type desk struct {
	t           *testing.T
	manual, dir string
	enter       []string // a command that every shell runs under

	terminals map[string]*terminal
	addresses *strings.Replacer // the page's fixed addresses, and the free ones in their place
	ids       map[string]string // the page's IDs of records, and those of this run
}

func newDesk(t *testing.T, page string) *desk {
	t.Helper()
	return &desk{t: t, manual: read(t, "../docs/"+page), dir: t.TempDir()}
}

func (d *desk) shell(script string) *process {
	env := []string{"PATH=" + filepath.Dir(binary) + ":" + os.Getenv("PATH") + ":/usr/sbin", "HOME=" + d.dir, "TZ=UTC"}
	command := slices.Concat(d.enter, []string{"sh", "-ec", "cd\n" + script})
	return spawn(d.t, env, command[0], command[1:]...)
}

// run starts a command that the page has on a line of its own.
func (d *desk) run(command string) *process {
	d.t.Helper()
	contains(d.t, d.manual, "\n"+command+"\n")
	return d.shell("exec " + command)
}

// terminal is one of the reader's windows.
type terminal struct {
	setUp   string // the lines that gave it its folder and its variables
	running *process
}

var (
	transcript = regexp.MustCompile("(?ms)^ *```console ?(\\S*)\n(.*?)^ *```$")
	prompt     = regexp.MustCompile(`(?m)^ *\$ `)
	// A reader types these a few seconds later than a test does. They change nothing, so the test may repeat them.
	question = regexp.MustCompile(`^twinscp (doctor|probe|calls list)\b`)
)

// follow runs the commands of the page's console blocks in order, and expects the output that stands below each.
// A block that names a terminal, as in "```console node", leaves its command running until that terminal's next one.
func (d *desk) follow() {
	d.t.Helper()
	var pairs []string
	for _, fixed := range []string{"127.0.0.1:2905", "127.0.0.1:8780"} {
		pairs = append(pairs, fixed, testenv.FreeAddress(d.t))
	}
	d.addresses, d.ids, d.terminals = strings.NewReplacer(pairs...), map[string]string{}, map[string]*terminal{}
	commands := 0
	for _, block := range transcript.FindAllStringSubmatch(d.addresses.Replace(d.manual), -1) {
		for _, step := range prompt.Split(block[2], -1)[1:] {
			command, shown, _ := strings.Cut(step, "\n")
			d.typeIn(block[1], command, shown)
			d.moveToFreePorts()
			commands++
		}
	}
	Equal(d.t, commands, len(prompt.FindAllString(d.manual, -1))) // none stands in another kind of block
}

func (d *desk) typeIn(name, command, shown string) {
	d.t.Helper()
	if d.terminals[name] == nil { // the default address too must be one of the test's own
		d.terminals[name] = &terminal{setUp: d.addresses.Replace("exec 2>&1\nexport TWINSCP_URL=http://127.0.0.1:8780\n")}
	}
	term := d.terminals[name]
	term.interrupt()
	if strings.HasPrefix(command, "cd ") || strings.HasPrefix(command, "export ") {
		term.setUp += command + "\n"
		d.shell(term.setUp).succeed()
		return
	}
	command = word.ReplaceAllStringFunc(command, d.thisRunsID)

	var printed string
	fits := false
	defer func() {
		if !fits {
			d.t.Errorf("$ %s\nThe page shows:\n%s\nIt printed:\n%s", command, shown, printed)
		}
	}()
	if name != "" {
		term.running = d.shell(term.setUp + "exec " + command)
		Eventually(d.t, "the page's output", func() bool {
			printed = term.running.stdout.String()
			fits = d.fits(printed, shown+"...\n")
			return fits
		})
		return
	}
	Eventually(d.t, "the page's output", func() bool {
		p := d.shell(term.setUp + command)
		failed := p.wait() != 0
		printed = p.stdout.String()
		fits = d.fits(printed, shown) && failed == strings.Contains(shown, "twinscp: ")
		return fits || !question.MatchString(command)
	})
	if !fits {
		d.t.FailNow()
	}
}

// interrupt presses Ctrl-C, unless the command has ended by itself.
func (term *terminal) interrupt() {
	if p := term.running; p != nil {
		if err := p.cmd.Process.Signal(os.Interrupt); !errors.Is(err, os.ErrProcessDone) {
			Must(p.t, err)
		}
		p.wait()
		term.running = nil
	}
}

// moveToFreePorts edits the configuration that `twinscp init` has written.
func (d *desk) moveToFreePorts() {
	files, err := filepath.Glob(filepath.Join(d.dir, "*", "scp.yaml"))
	Must(d.t, err)
	for _, file := range files {
		if text := read(d.t, file); d.addresses.Replace(text) != text {
			Must(d.t, os.WriteFile(file, []byte(d.addresses.Replace(text)), 0o600))
		}
	}
}

var (
	recordID = regexp.MustCompile(`\b[0-9a-f]{32}\b`)
	word     = regexp.MustCompile(`\b[0-9a-f]{8,}\b`)
	// What differs from run to run: dates, times of day, milliseconds, the ladder's clock, and the IDs of transactions.
	varying = regexp.MustCompile(`\d{4}-\d\d-\d\d|\d\d:\d\d:\d\d(\.\d+)?|\b[\d.]+ ms\b|(?m:^ *\d+\.\d{3}\b)|otid \w+`)
	tenths  = regexp.MustCompile(`\.\d s\b`) // which a busy machine adds to a time of ringing
)

// thisRunsID replaces the start of an ID that the page has shown.
func (d *desk) thisRunsID(start string) string {
	for shown, id := range d.ids {
		if strings.HasPrefix(shown, start) {
			return id[:len(start)]
		}
	}
	return start
}

// fits reports whether a command has printed what the page shows, where a line of three dots stands for any lines.
func (d *desk) fits(printed, shown string) bool {
	var pattern strings.Builder
	for line := range strings.Lines(plain(shown)) {
		if line == "...\n" {
			pattern.WriteString(`(?:.*\n)*`)
		} else {
			pattern.WriteString(recordID.ReplaceAllString(regexp.QuoteMeta(line), `([0-9a-f]{32})`))
		}
	}
	found := regexp.MustCompile("^" + pattern.String() + "$").FindStringSubmatch(plain(printed))
	if found == nil {
		return false
	}
	for i, id := range recordID.FindAllString(shown, -1) {
		if known, ok := d.ids[id]; ok && known != found[i+1] {
			return false
		}
		d.ids[id] = found[i+1]
	}
	return true
}

// plain takes out what varies, and the spaces that align the columns.
func plain(text string) string {
	var out strings.Builder
	for line := range strings.Lines(varying.ReplaceAllString(tenths.ReplaceAllString(text, " s"), "~")) {
		if fields := strings.Fields(line); len(fields) > 0 {
			out.WriteString(strings.Join(fields, " ") + "\n")
		}
	}
	return out.String()
}

// console opens a browser on the node that the page has left running at one of its addresses.
func (d *desk) console(address string) *browser {
	d.t.Helper()
	contains(d.t, d.manual, "<http://"+address)
	return openConsole(d.t, "http://"+d.addresses.Replace(address))
}

// press clicks a link or a button that the page names in bold.
func (d *desk) press(b *browser, selector, label string) {
	d.t.Helper()
	contains(d.t, strings.Join(strings.Fields(d.manual), " "), "**"+label+"**")
	b.click(selector, label)
}
