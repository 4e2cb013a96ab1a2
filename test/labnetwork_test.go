package test

import (
	"fmt"
	"strings"
	"testing"

	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/testenv"
)

// The French numbers are from the range that is kept for fiction. The shared one is no SIM's.
const ownSubscribers = `number,msisdn,imsi
06 39 98 00 10,06 39 98 00 11,001020000000011
06 39 98 00 10,06 39 98 00 12,001020000000012
06 39 98 00 20,06 39 98 00 21,001020000000021
06 39 98 00 20,06 39 98 00 22,001020000000022
06 39 98 00 20,06 39 98 00 23,001020000000023
`

// ownConfig writes the configuration of an SCP that shares no address with the sample.
func ownConfig(t *testing.T, link, rest string) string {
	t.Helper()
	return write(t, "own.yaml", fmt.Sprintf(`node: {point_code: 2-10-1, global_title: "33199001000", country_code: "33", translation_type: 7}
links: [{remote_point_code: 2-10-2, %s}]
http: {listen: "127.0.0.1:0"}
subscribers: %s
%s`, link, write(t, "own.csv", ownSubscribers), rest))
}

func TestLabNetworkFitsAUsersOwnSCP(t *testing.T) {
	waitsLong(t)
	for name, c := range map[string]struct{ link, hlr string }{
		"an HLR that is reached and trusted by point code": {"connect: '%s', routing_context: 77, network_indicator: national", "{point_code: 2-10-3}"},
		"an HLR with a title, and an SCP that listens":     {"listen: '%s', network_appearance: 4", "{global_title: '33199002000', translation_type: 9, trusted: ['33199003']}"},
	} {
		t.Run(name, func(t *testing.T) {
			waits(t)
			file := ownConfig(t, fmt.Sprintf(c.link, testenv.FreeAddress(t)), "sync: {mode: copy, audit_rate: 1000, copy_rate: 1000}\nhlr: "+c.hlr)
			scp := start(t, "serve", "--config", file)
			contains(t, start(t, "lab", "network", "--config", file, "one-sim-busy").succeed(), "forwarded to 337700900021 (busy)")
			lab := start(t, "lab", "network", "--config", file, "forwarding-follows") // the SCP still holds the profile of the run before
			contains(t, lab.succeed(), "forwarded to 337700900024 (busy)", "1 of 1 as expected")
			Equal(t, matches(`(m3ua_misrouted|m3ua_network_indicator|sync_untrusted_report)`, scp.stderr.String()+lab.stderr.String()), nil)
		})
	}
}

func TestLabNetworkSaysWhatDoesNotFit(t *testing.T) {
	computes(t)
	lab := func(link string, args ...string) *process {
		return start(t, append([]string{"lab", "network", "--config", ownConfig(t, link, "")}, args...)...)
	}
	link := "connect: " + testenv.FreeAddress(t)
	lab(link, "five-sims").fail("own.csv: five-sims needs a group of 5 SIMs, and there is none")
	lab(link, "--idle", "one-sim-busy").fail("--idle plays nothing")
	lab(link, "--point-code", "2-10-1").fail("point code 4177 is both the SCP's and one of the network's")
	lab(link, "--point-code", "99999").fail("--point-code: expected an ITU point code")
	lab(link, "--subscribers", write(t, "bad.csv", "number,msisdn,imsi\nx,y,z")).fail("bad.csv")
	lab(link + ", register: true").fail("links[0]: the lab registers no routing keys")
	lab(strings.Replace(link, "127.0.0.1", "0.0.0.0", 1)).fail("is not a loopback address", "--listen or --connect")
	lab(link, "ring-time-set").await(`setting="call.ring_time: 25s"`)
}

func TestLabNetworkStopsOnSIGTERM(t *testing.T) {
	waitsLong(t)
	long := "sims: [{}, {}]\nsteps: [{do: wait, for: 1h}]"
	for name, c := range map[string]struct {
		scenario, after, says string
		linked                bool
	}{
		"waiting for the link":  {after: "waiting for the SCP"},
		"in the worked example": {linked: true, after: "msg=playing"},
		"idle":                  {linked: true, after: "1 of 1 as expected"},
		"in a scenario":         {linked: true, scenario: long, after: "msg=playing", says: "stopped before the end of long"},
	} {
		t.Run(name, func(t *testing.T) {
			waits(t)
			address := testenv.FreeAddress(t)
			args := []string{"lab", "network", "--listen", address}
			if c.scenario != "" {
				args = append(args, write(t, "long.yaml", c.scenario))
			}
			lab := start(t, args...)
			if c.linked {
				serve(t, address, "TWINSCP_CALL_RING_TIME=1s")
			}
			lab.await(c.after)
			if lab.terminate(); c.says != "" {
				lab.fail(c.says)
			} else {
				lab.succeed()
			}
		})
	}
}
