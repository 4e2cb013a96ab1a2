package test

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"twinscp/internal/lab/scenario"
	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/testenv"
)

// newPhoneDesk follows docs/sip-setup.md. It has a network of its own with nothing but loopback,
// so that the page's ports are free, and baresip's sockets for sound, which it binds to every address, reach nothing else.
func newPhoneDesk(t *testing.T) *desk {
	t.Helper()
	testenv.Tool(t, "baresip")
	nsenter, unshare, ip := testenv.Tool(t, "nsenter"), testenv.Tool(t, "unshare"), testenv.Tool(t, "ip")
	if spawn(t, nil, unshare, "--net", "--map-root-user", "true").wait() != 0 && os.Getenv("CI") != "true" {
		t.Skip("unshare may not make a network namespace here")
	}
	holder := spawn(t, nil, unshare, "--net", "--map-root-user", "sh", "-c", ip+" link set lo up && echo ready && exec sleep infinity")
	holder.await("ready")
	d := newDesk(t, "sip-setup.md")
	d.enter = []string{nsenter, "--target", strconv.Itoa(holder.cmd.Process.Pid), "--user", "--net", "--preserve-credentials"}
	Must(t, os.Symlink(shipped(t, ""), filepath.Join(d.dir, "configs")))
	d.shell(matches("(?s)```sh\n(phone\\(\\).*?)```", d.manual)[0]).succeed()
	return d
}

type softphone struct {
	*process
	keys io.Writer
	seen int
}

func (d *desk) phone(name string) *softphone {
	d.t.Helper()
	d.shell("mkfifo " + name + "/keys").succeed()
	keys, err := os.OpenFile(filepath.Join(d.dir, name, "keys"), os.O_RDWR, 0)
	Must(d.t, err)
	d.t.Cleanup(func() { Must(d.t, keys.Close()) })
	p := &softphone{process: d.shell("exec baresip -4 -f " + name + " 2>&1 < " + name + "/keys"), keys: keys}
	p.shows("registered successfully")
	return p
}

func (p *softphone) types(command string) {
	_, err := io.WriteString(p.keys, command+"\n")
	Must(p.t, err)
}

// shows waits for text that follows whatever it last waited for.
func (p *softphone) shows(text string) {
	p.t.Helper()
	Eventually(p.t, text, func() bool {
		at := strings.Index(p.stdout.String()[p.seen:], text)
		if at >= 0 {
			p.seen += at + len(text)
		}
		return at >= 0
	})
}

// calls plays a whole call, in which each phone gets the other's sound.
func (p *softphone) calls(number string, other *softphone, shown string) {
	p.t.Helper()
	p.types("/dial " + number)
	other.shows("Incoming call from:  sip:" + shown + "@")
	other.types("/accept")
	for _, phone := range []*softphone{p, other} {
		Eventually(p.t, "the answer", func() bool { return strings.Contains(phone.stdout.String()[phone.seen:], "Call established") })
		phone.shows("incoming rtp for 'audio' established")
	}
	p.types("/hangup")
	other.shows("session closed")
}

const sharedNumber, strangerNumber = "+447700900100", "+447700900010"

func TestSoftphonesInTheLab(t *testing.T) {
	waits(t)
	d, curl := newPhoneDesk(t), testenv.Tool(t, "curl")
	lab := d.run("twinscp lab")
	lab.await("Ctrl-C")
	contains(t, d.manual, matches(`(A softphone can.*\n.*\n)`, lab.stdout.String())[0], "baresip -4 -f watch\n")
	watch, stranger := d.phone("watch"), d.phone("stranger")
	stranger.calls(sharedNumber, watch, strangerNumber)
	watch.calls(strangerNumber, stranger, sharedNumber)

	page := func(path, options string) string {
		return d.shell(curl + " -sS --fail --noproxy '*' " + options + " " + matches(`(http://\S+)/lab`, lab.stdout.String())[0] + "/api/v1" + path).succeed()
	}
	page("/lab/call", `-H 'Content-Type: application/json' -d '{"number": "447700900100"}'`)
	watch.shows("Incoming call from:  sip:" + strangerNumber)
	watch.types("/accept")
	Eventually(t, "the answer", func() bool { return strings.Contains(page("/lab", ""), "answered by SIM 2") })
	page("/lab/call", "-X DELETE")
	watch.shows("session closed")

	stranger.types("/dial " + sharedNumber)
	Eventually(t, "the simulated phone", func() bool { return strings.Contains(page("/lab", ""), `"activity":"ringing"`) })
	page("/lab/terminals/447700900100/answer", "-X POST")
	stranger.shows("Call established")
	watch.shows("session closed")
	Equal(t, lab.stderr.String(), "")
}

func TestTheKamailioSample(t *testing.T) {
	waits(t)
	testenv.Tool(t, "kamailio")
	d := newPhoneDesk(t)
	node := d.run("twinscp serve --config configs/scp-sip.yaml")
	node.console()
	kamailio := d.run("kamailio -DD -E -Y . -f configs/kamailio.cfg")
	defer kamailio.wait()
	defer kamailio.terminate() // a kill would leave its workers
	d.shell("cp -r watch main && sed -i s/900101/900100/ main/accounts").succeed()
	main, watch, stranger := d.phone("main"), d.phone("watch"), d.phone("stranger")
	stranger.calls(sharedNumber, watch, strangerNumber)
	main.shows("Incoming call")
	main.shows("session closed")
	watch.calls(strangerNumber, stranger, sharedNumber)

	node.kill()
	stranger.calls(sharedNumber, main, strangerNumber)
	Equal(t, matches(`(ERROR.*)`, kamailio.stderr.String()), nil)
}

func TestWiresharkReadsTheLabsSIP(t *testing.T) {
	computes(t)
	capture := filepath.Join(t.TempDir(), "sip.pcap")
	all, err := scenario.Load()
	Must(t, err)
	run := []string{"lab", "run", "--pcap", capture}
	for _, s := range slices.DeleteFunc(all, func(s *scenario.Scenario) bool { return !s.UsesSIP() }) {
		run = append(run, s.Name)
	}
	start(t, run...).succeed()
	Equal(t, tshark(t, capture, "-Y", "_ws.malformed || _ws.expert.severity >= warning || !(sip || camel || gsm_map || tcap)"), "")
	contains(t, tshark(t, capture), "REGISTER sip:", "INVITE sip:", "CANCEL sip:", "BYE sip:", "cause=408", "anyTimeInterrogation", "initialDP")
}

func TestTheLabRefusesWhatItCannotDoOverSIP(t *testing.T) {
	computes(t)
	start(t, "lab", "--sip-listen", "localhost").fail("--sip-listen: expected a loopback IP address and a port")
	start(t, "lab", "network", "volte-outgoing").fail("volte-outgoing adds terminals, methods or an S-CSCF", "twinscp lab run")
}
