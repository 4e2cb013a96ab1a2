package test

import (
	"context"
	_ "embed"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/testenv"
)

var screenshots = flag.String("screenshots", "", "save each page in this directory: light and dark, wide and narrow")

// chromium serves all tests, since starting it costs more than most of them do.
var chromium sharedBrowser

type sharedBrowser struct {
	once sync.Once
	ctx  context.Context
	stop func()
	err  error
}

// start returns the context of headless Chromium, which the first test to ask has to wait for.
func (s *sharedBrowser) start(t *testing.T) context.Context {
	t.Helper()
	path, err := exec.LookPath("chromium-headless-shell") // the same engine without the browser's own interface, which costs more than our pages
	if err != nil {
		path = testenv.Tool(t, "chromium")
	}
	s.once.Do(func() {
		options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
			chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true), chromedp.WSURLReadTimeout(2*time.Minute))
		if os.Geteuid() == 0 {
			options = append(options, chromedp.NoSandbox)
		}
		allocator, release := chromedp.NewExecAllocator(context.Background(), options...)
		ctx, closeTab := chromedp.NewContext(allocator)
		s.ctx, s.stop, s.err = ctx, func() { closeTab(); release() }, chromedp.Do(ctx)
	})
	Must(t, s.err)
	return s.ctx
}

func (s *sharedBrowser) close() {
	if s.stop != nil {
		s.stop()
	}
}

// browser is a window of Chromium on a console.
type browser struct {
	t         *testing.T
	ctx       context.Context
	url       string
	downloads string
}

func openLab(t *testing.T) *browser {
	t.Helper()
	lab := start(t, "lab", "--listen", "127.0.0.1:0")
	lab.await("Ctrl-C")
	return openConsole(t, matches(`(http://\S+)/lab`, lab.stdout.String())[0])
}

// openConsole opens a window that shares no cookies, storage or downloads with another test's.
func openConsole(t *testing.T, url string) *browser {
	t.Helper()
	limited, stop := context.WithTimeout(chromium.start(t), 4*time.Minute)
	ctx, closeWindow := chromedp.NewContext(limited, chromedp.WithNewBrowserContext())
	b := &browser{t: t, ctx: ctx, url: url, downloads: t.TempDir()}
	t.Cleanup(func() { closeWindow(); stop() })
	b.do(chromedp.EmulateViewport(1280, 800))
	_, err := chromedp.Call(ctx, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true}) // whichever window is in front
	Must(t, err)
	_, err = chromedp.CallBrowser(ctx, cdpbrowser.SetDownloadBehavior, cdpbrowser.SetDownloadBehaviorParams{
		Behavior: "allow", DownloadPath: b.downloads, BrowserContextID: chromedp.FromContext(ctx).BrowserContextID,
	})
	Must(t, err)
	return b
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	Must(b.t, chromedp.Do(b.ctx, steps...))
}

func (b *browser) open(path string) { b.do(chromedp.Navigate(b.url + path)) }

func (b *browser) text(selector string) string {
	text, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string](fmt.Sprintf(`[...document.querySelectorAll(%q)].map(e => e.textContent).join("\n")`, selector)))
	return text // empty while a page loads
}

func (b *browser) see(selector, text string) {
	b.t.Helper()
	Eventually(b.t, fmt.Sprintf("%q in %s", text, selector), func() bool { return strings.Contains(b.text(selector), text) })
}

// aim returns the middle of the element with the text. A click that lands elsewhere, because the page has moved since, does nothing and leaves window.missed set.
const aim = `(find => {
	const e = find();
	e.scrollIntoView({block: "center"});
	window.aiming?.abort();
	window.aiming = new AbortController();
	window.missed = true;
	const on = (type, judge) => addEventListener(type, event => {
		judge?.(event.target);
		if (window.missed) event.preventDefault(), event.stopPropagation();
	}, {capture: true, once: true, signal: window.aiming.signal});
	on("mousedown", target => window.missed = !find()?.contains(target));
	on("mouseup", target => window.missed ||= e.matches("a, button") && !find()?.contains(target));
	on("click");
	const r = e.getBoundingClientRect();
	return [r.x + r.width / 2, r.y + r.height / 2];
})(() => [...document.querySelectorAll(%q)].find(e => e.textContent.includes(%q)))`

// click waits for the text, and clicks the element that has it.
func (b *browser) click(selector, text string) {
	b.t.Helper()
	Eventually(b.t, fmt.Sprintf("a click on %q in %s", text, selector), func() bool {
		at, err := chromedp.Run(b.ctx, chromedp.Evaluate[[2]float64](fmt.Sprintf(aim, selector, text)))
		if err != nil {
			return false
		}
		b.do(chromedp.MouseClickXY(at[0], at[1]))
		missed, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool](`window.missed === true`)) // it fails if the click has led to another page
		return !missed
	})
}

func (b *browser) typeIn(selector, keys string) {
	b.t.Helper()
	Eventually(b.t, selector, func() bool {
		found, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool](fmt.Sprintf(`(e => (e?.focus(), !!e))(document.querySelector(%q))`, selector)))
		return found
	})
	b.do(chromedp.KeyEvent(keys))
}

// saved waits until the API shows the text in the group of three.
func (b *browser) saved(text string) {
	b.t.Helper()
	Eventually(b.t, text, func() bool {
		return strings.Contains(testenv.Fetch(b.t, b.url+"/api/v1/groups/"+string(three.Number)), text)
	})
}

//go:embed testdata/look.js
var lookScript string

// flaws returns what is wrong with the page's contrast, clipping and names.
func (b *browser) flaws() []string {
	b.t.Helper()
	found, err := chromedp.Run(b.ctx, chromedp.Evaluate[[]string](lookScript))
	Must(b.t, err)
	return found
}

// look checks that the page has no alert, and no flaw at either width in either theme. It takes the screenshots if they are wanted.
func (b *browser) look(name string) {
	b.t.Helper()
	Equal(b.t, b.text("#alert"), "")
	for _, view := range []struct {
		name, scheme string
		width        int64
	}{{"narrow", "light", 390}, {"narrow-dark", "dark", 390}, {"dark", "dark", 1280}, {"light", "light", 1280}} {
		_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: view.scheme}}})
		Must(b.t, err)
		b.do(chromedp.EmulateViewport(view.width, 800))
		for _, flaw := range b.flaws() {
			b.t.Errorf("%s, %s: %s", name, view.name, flaw)
		}
		if *screenshots != "" {
			picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
			Must(b.t, err)
			Must(b.t, os.WriteFile(filepath.Join(*screenshots, name+"-"+view.name+".png"), picture, 0o600))
		}
	}
}

func TestACallFromTheLabPageToWireshark(t *testing.T) {
	computes(t)
	b := openLab(t)
	b.open("/lab")
	b.typeIn("#sim-2 input", "**67*07700900024#"+kb.Enter)
	b.see("#sim-1 dl", "+447700900024")
	b.click("#call", "Place a call")
	b.see("#sim-1 .screen", "Ringing")
	b.see("#sim-3 .screen", "Switched off")
	b.look("lab")
	b.click("#sim-2 button", "Answer")
	b.see("#progress", "Answered by SIM 2")
	b.see("#sim-1 .screen", "Idle")

	b.click("#open-ladder", "Open the ladder")
	b.see("h1", "SIM 2 answered.")
	b.see(".ladder", "row 3: ring 1+2")
	b.click(".message", "initialDP")
	b.see("#decoded", "calledPartyNumber: +447700900100")
	b.do(chromedp.KeyEvent(kb.ArrowDown))
	b.see("#decoded", "AnyTimeInterrogationArg")
	b.look("call")

	b.click("button", "Download pcap")
	var files []string
	Eventually(t, "the download", func() bool {
		files, _ = filepath.Glob(filepath.Join(b.downloads, "*.pcap"))
		return len(files) > 0
	})
	contains(t, tshark(t, files[0]), "initialDP", "anyTimeInterrogation", "moveLeg")
	Equal(t, objections(t, files[0]), "")

	b.click("nav a", "Calls")
	b.see("table", "because nobody answered")
	b.look("calls")
	b.typeIn("input[name=q]", "07700 900110"+kb.Enter)
	b.see("main", "No records match")
	b.click("nav a", "Overview")
	b.see("main", "answered")
	b.look("overview")
}
