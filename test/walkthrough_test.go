package test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/testenv"
)

// With -screenshots DIR, these tests also take the pictures of docs/.

func TestWalkThroughConnectASwitch(t *testing.T) {
	computes(t)
	d := newDesk(t, "connect-a-switch.md")
	d.follow()
	b := d.console("127.0.0.1:8780")
	b.open("/")
	b.see("#checks", "routing_context")
	b.see("#setup-delay > .legend", "calls 1")
	b.picture("overview", "body", "#outcomes")

	d.typeIn("", "sed 's/routing_context: 1/routing_context: 7/' scp.yaml > cured.yaml", "")
	d.typeIn("node", "twinscp serve --config cured.yaml", "")
	d.typeIn("", "twinscp doctor > /dev/null", "")
}

func TestWalkThroughChangeARule(t *testing.T) {
	computes(t)
	d := newDesk(t, "change-a-rule.md")
	d.follow()
	b := d.console("127.0.0.1:8780")
	b.open("/rules/default")
	b.click(cell(3, "ring"), "1+2")
	b.click(cell(3, "ring"), "1+2")
	b.until(`document.activeElement.value === "1+2"`)
	b.do(chromedp.KeyEvent(kb.End + strings.Repeat(kb.Backspace, 3) + "1>2" + kb.Enter))
	d.press(b, "button", "Preview")
	b.see("#preview", "the same SIMs in other stages")
	b.typeIn("input[name=comment]", "ring the phone before the watch")
	b.picture("table", "main .bar", "#row-4")
	d.press(b, "button", "Publish")
	b.see("h1", "version 4")

	d.press(b, "nav a", "Lab")
	d.press(b, "#call", "Place a call")
	b.see("#sim-1 .screen", "Ringing")
	b.see("#sim-2 .screen", "Idle")

	b.open("/rules/default")
	d.press(b, "button", "Roll back to 3")
	d.press(b, "dialog button", "Roll back")
	b.see("h1", "version 5")
}

func TestWalkThroughTraceACall(t *testing.T) {
	computes(t)
	d := newDesk(t, "trace-a-call.md")
	d.follow()
	contains(t, tshark(t, filepath.Join(d.dir, "scp-practice", "call.pcap")), "initialDP", "anyTimeInterrogation", "connect")
	b := d.console("127.0.0.1:8780")
	b.open("/calls")
	b.typeIn("main input[name=q]", "07700 900100"+kb.Enter)
	b.until(`location.search.includes("900100")`)
	b.click("a", "because nobody answered")
	b.see(".sims", "switched off")
	b.click(".message", "netDetNotReachable")
	b.see("#decoded", "imsiDetached")
	b.picture("call", ".record", ".ladder .decision")
}

func TestTheWalkThroughsPutTwinscpOnThePath(t *testing.T) {
	computes(t)
	walkThroughs := []string{"connect-a-switch.md", "change-a-rule.md", "trace-a-call.md"}
	install := matches("(?s)```sh\n(go install .*?)```", read(t, "../docs/"+walkThroughs[0]))[0]
	for _, name := range walkThroughs {
		contains(t, read(t, "../docs/"+name), install)
	}
	gopath, modules := t.TempDir(), strings.TrimSpace(spawn(t, nil, "go", "env", "GOMODCACHE").succeed())
	clone, err := os.Getwd()
	Must(t, err)
	env := []string{"CLONE=" + filepath.Dir(clone), "GOPATH=" + gopath, "GOBIN=", "GOMODCACHE=" + modules,
		"CGO_ENABLED=0", "GOFLAGS=-buildvcs=false -ldflags=-s"} // as in TestMain, so that nothing is compiled again
	found := spawn(t, append(env, testenv.Brief()...), "sh", "-ec", "cd \"$CLONE\"\n"+install+"command -v twinscp").succeed()
	Equal(t, found, filepath.Join(gopath, "bin", "twinscp")+"\n")
}

func TestAPageMayDifferOnlyInWhatVaries(t *testing.T) {
	computes(t)
	id, other := strings.Repeat("a1", 16), strings.Repeat("b2", 16)
	shown := "   " + id + "  2026-03-01 09:30:00  row 3  1 ms\n   ...\n   Record " + id + " rang for 20 s\n"
	printed := other + " 2026-12-21 11:27:09 row 3 12 ms\nmore\nRecord " + other + " rang for 20 s\n"
	fits := func(printed string) bool { return (&desk{ids: map[string]string{}}).fits(printed, shown) }
	Equal(t, fits(printed), true)
	for _, stale := range [][2]string{{"row 3", "row 4"}, {"20 s", "25 s"}, {"20 s\n", "20 s\nmore\n"}, {other, "more\n" + other}, {other, id}} {
		if changed := strings.Replace(printed, stale[0], stale[1], 1); fits(changed) {
			t.Errorf("this passes for the page's output:\n%s", changed)
		}
	}
}

// picture saves the page from the top of one element to the bottom of another, in a window that is narrow enough to be read in the manual.
func (b *browser) picture(name, from, to string) {
	b.t.Helper()
	if *screenshots == "" {
		return
	}
	b.do(chromedp.EmulateViewport(1130, 1400))
	b.until(`(s => !s || Math.abs(s.viewBox.baseVal.width - s.clientWidth) < 20)(document.querySelector("svg.ladder"))`) // it is drawn again
	edges, err := chromedp.Run(b.ctx, chromedp.Evaluate[[2]float64](fmt.Sprintf(
		`scrollTo(0, 0), [document.querySelector(%q).getBoundingClientRect().top, document.querySelector(%q).getBoundingClientRect().bottom]`, from, to)))
	Must(b.t, err)
	top := max(0, edges[0]-8)
	shot, err := chromedp.Call(b.ctx, page.CaptureScreenshot, page.CaptureScreenshotParams{Clip: &page.Viewport{Y: top, Width: 1130, Height: edges[1] + 4 - top, Scale: 1}})
	Must(b.t, err)
	Must(b.t, os.WriteFile(filepath.Join(*screenshots, name+".png"), shot.Data, 0o600))
}
