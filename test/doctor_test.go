package test

import (
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"twinscp/internal/lab/network"
	"twinscp/internal/lab/network/hlr"
	"twinscp/internal/lab/scenario"
	"twinscp/internal/multisim/number"
	"twinscp/internal/ss7/gsmmap"
	"twinscp/internal/ss7/m3ua"
	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/testenv"
	"twinscp/rules"
)

// setUp is a node with the group of three, and a network for it. It works until a test breaks it.
type setUp struct {
	*labNetwork
	env []string
	url string
}

// newSetUp starts the network, after changes to its side of the link.
func newSetUp(t *testing.T, changes ...func(*m3ua.Link)) *setUp {
	t.Helper()
	link := network.Listening("127.0.0.1:0")
	for _, change := range changes {
		change(&link)
	}
	s := &setUp{labNetwork: newNetwork(t, scenario.Groups()[:2], link)}
	return s.withIMSIs(three.SIMs[1].IMSI, three.SIMs[2].IMSI)
}

func (s *setUp) with(env ...string) *setUp {
	s.env = append(s.env, env...)
	return s
}

func (s *setUp) withLink(keys string) *setUp {
	return s.with(fmt.Sprintf("TWINSCP_LINKS=[{connect: '%s', remote_point_code: 200, %s}]", s.address, keys))
}

func (s *setUp) withIMSIs(second, third number.IMSI) *setUp {
	file := "number,msisdn,imsi\n"
	for i, imsi := range []number.IMSI{three.SIMs[0].IMSI, second, third} {
		file += fmt.Sprintf("%s,%s,%s\n", three.Number, three.SIMs[i].MSISDN, imsi)
	}
	return s.with("TWINSCP_SUBSCRIBERS=" + write(s.t, "subscribers.csv", file))
}

func (s *setUp) withRedis(args ...string) *setUp {
	return s.with("TWINSCP_REDIS_URL=" + testenv.NewRedis(s.t, args...).Start().URL())
}

func (s *setUp) eachSIM(change func(*network.SIM)) *setUp {
	s.Loop.Do(func() {
		for _, sim := range three.SIMs {
			change(s.SIM(sim.MSISDN))
		}
	})
	return s
}

func (s *setUp) screening(refusal gsmmap.Error) *setUp {
	return s.eachSIM(func(sim *network.SIM) { sim.HLR.Screens = map[gsmmap.Error]bool{refusal: true} })
}

func (s *setUp) serve() *setUp {
	s.url = serve(s.t, s.address, s.env...).console()
	return s
}

// inStep waits until the first copy is done.
func (s *setUp) inStep() *setUp {
	s.until("the first copy", func() bool { return s.Watched(three) })
	return s
}

func (s *setUp) run(args ...string) *process { return client(s.t, s.url)(args...) }

// names runs the doctor until it fails a check with a finding, and then looks at the cure below that and at the exit status.
func (s *setUp) names(check, finding, cure string) {
	s.t.Helper()
	line := regexp.MustCompile(`(?m)^FAILED +` + check + `  .*` + regexp.QuoteMeta(finding) + `.*\n +Cure: (.*)`)
	var out []byte
	Eventually(s.t, finding, func() bool {
		out, _ = exec.CommandContext(s.t.Context(), binary, "doctor", "--url", s.url).Output() // the next run looks at the status
		return line.Match(out)
	})
	contains(s.t, string(line.FindSubmatch(out)[1]), cure)
	s.run("doctor").fail(check)
}

func TestDoctorNamesTheCauseOfEachBrokenSetUp(t *testing.T) {
	waits(t)
	for _, c := range []struct {
		name                 string
		broken               func(*testing.T) *setUp
		check, finding, cure string
	}{
		{"no peer", func(t *testing.T) *setUp { return newSetUp(t).with(linksTo(testenv.FreeAddress(t))).serve() },
			"link 1", "connection refused", "Nothing listens there"},
		{"another routing context", func(t *testing.T) *setUp { return newSetUp(t).withLink("routing_context: 9").serve() },
			"link 1", "invalid routing context", "routing_context"},
		{"another network indicator", func(t *testing.T) *setUp {
			national := func(l *m3ua.Link) { l.NetworkIndicator = m3ua.Optional{Value: 2, Present: true} }
			return newSetUp(t, national).withLink("routing_context: 1, network_indicator: international").serve()
		}, "link 1", "the peer's network indicator is national", "network_indicator"},
		{"another point code", func(t *testing.T) *setUp {
			s := newSetUp(t).with("TWINSCP_NODE_POINT_CODE=101", "TWINSCP_SYNC_TIMEOUT=100ms", "TWINSCP_HLR_STATE_DEADLINE=100ms").serve()
			s.awaitLink(0, true)
			s.Loop.Do(func() { s.Call(network.From(network.Stranger, three.Number.Number())) })
			return s
		}, "routing", "DATA for point code 100", "node.point_code"},
		{"an HLR title that the STP lacks", func(t *testing.T) *setUp { return newSetUp(t).with("TWINSCP_HLR_GLOBAL_TITLE=447700900999").serve() },
			"HLR states", "no translation", "hlr.global_title"},
		{"a silent HLR", func(t *testing.T) *setUp {
			return newSetUp(t).with("TWINSCP_HLR_STATE_DEADLINE=100ms").eachSIM(func(sim *network.SIM) { sim.Record.Trouble = hlr.Silent }).serve()
		}, "HLR states", "no answer in time", "routes requests to the HLR"},
		{"no AnyTimeInterrogation", func(t *testing.T) *setUp { return newSetUp(t).screening(gsmmap.ATINotAllowed).serve() },
			"HLR states", "ati-NotAllowed", "permit AnyTimeInterrogation"},
		{"no AnyTimeSubscriptionInterrogation", func(t *testing.T) *setUp { return newSetUp(t).screening(gsmmap.ATSINotAllowed).serve() },
			"HLR reading", "atsi-NotAllowed", "permit AnyTimeSubscriptionInterrogation"},
		{"no AnyTimeModification, and nothing to write", func(t *testing.T) *setUp { return newSetUp(t).serve().inStep().screening(gsmmap.ATMNotAllowed) },
			"HLR writing", "atm-NotAllowed", "permit AnyTimeModification"},
		{"an HLR that is not trusted", func(t *testing.T) *setUp {
			s := newSetUp(t).with("TWINSCP_HLR_TRUSTED=[447700900004]").serve().inStep()
			s.forwardOnBusy(three.SIMs[0], voicemail)
			return s
		}, "HLR reports", "447700900003", "hlr.trusted"},
		{"a mistyped IMSI", func(t *testing.T) *setUp { return newSetUp(t).withIMSIs("001010000000999", three.SIMs[2].IMSI).serve() },
			"profile sync", "not IMSI 001010000000999", "Correct the group"},
		{"another subscriber's IMSI, with nothing copied", func(t *testing.T) *setUp {
			return newSetUp(t).with("TWINSCP_SYNC_MODE=main-sim").withIMSIs("001010000000111", three.SIMs[2].IMSI).serve()
		}, "IMSIs", "IMSI 001010000000111 belongs to 447700900111", "Correct the IMSI"},
		{"too low a limit of calls", func(t *testing.T) *setUp {
			s := newSetUp(t).with("TWINSCP_CALL_MAX_CALLS=1").serve()
			s.ring()
			s.Loop.Do(func() { s.Call(network.From("447700900011", three.Number.Number())) })
			return s
		}, "admission", "limit of calls", "call.max_calls"},
		{"a switch that aborts its calls", func(t *testing.T) *setUp {
			s := newSetUp(t).serve()
			s.awaitLink(0, true)
			s.Loop.Do(func() {
				s.Gateway.AbortsAfter = 3 * time.Second // while the SIMs ring: before its first answer, the SCP cannot be told
				s.Call(network.From(network.Stranger, three.Number.Number()))
			})
			return s
		}, "calls", "1 of 1 call failed", "--outcome failed"},
		{"a Redis that evicts", func(t *testing.T) *setUp { return newSetUp(t).withRedis("--maxmemory-policy", "allkeys-lru").serve() },
			"Redis settings", "allkeys-lru", "noeviction"},
		{"a Redis user that lacks a command", func(t *testing.T) *setUp {
			return newSetUp(t).withRedis("--user", "default", "on", "nopass", "~twinscp:*", "+@all", "-zadd").serve()
		}, "Redis rights", "refuses ZADD:", "Give the user"},
		{"a Redis that has gone", func(t *testing.T) *setUp {
			redis := testenv.NewRedis(t).Start()
			defer redis.Kill()
			return newSetUp(t).with("TWINSCP_REDIS_URL=" + redis.URL()).serve()
		}, "Redis", "no change can be stored", "redis.url"},
	} {
		t.Run(c.name, func(t *testing.T) { c.broken(t).names(c.check, c.finding, c.cure) })
	}
}

func TestDoctorPassesASoundSetUpAndChangesNoSubscriber(t *testing.T) {
	computes(t)
	s := newSetUp(t).withRedis("--appendfsync", "always").serve().inStep()
	s.forwardOnBusy(three.SIMs[0], voicemail)
	s.spread(three)
	records := func() (all []string) {
		s.eachSIM(func(sim *network.SIM) {
			all = append(all, fmt.Sprintf("%v %d", sim.Record.Profile, sim.Record.Watched))
		})
		return all
	}
	s.until("the sync to end", func() bool { return s.STP.Dialogues() == 0 })
	before := records()
	out := s.run("doctor").succeed()
	Equal(t, matches(`(?m)^ok +(\S+(?: \S+)*)`, out), []string{
		"link 1", "routing", "dialogues", "admission", "HLR states", "HLR reading", "HLR writing", "IMSIs", "HLR reports", "SMS", "USSD", "Redis", "Redis settings", "Redis rights", "profile sync",
	})
	Equal(t, records(), before)
	s.run("doctor", "--number", "447700900110").fail("the group of 447700900110")
}

func TestProbeForetellsACallAndTakesAnyNumber(t *testing.T) {
	computes(t)
	s := newSetUp(t).serve().inStep()
	out := s.run("probe", "07700 900100").succeed()
	contains(t, out, "447700900102    Idle", "Nothing is set", "SIMs 1, 2 and 3 ring", "because nobody answered")

	s.forwardOnBusy(three.SIMs[0], voicemail)
	s.spread(three)
	s.Loop.Do(func() { s.SIM(three.SIMs[1].MSISDN).SetState(rules.Busy, false) })
	const outcome = "Forwarded to +" + voicemail + " because row 5 of the table rings no SIM while SIM 2 is busy."
	out = s.run("probe", "447700900100").succeed()
	contains(t, out, "447700900101    Busy", "cfb for speech +"+voicemail, outcome)
	s.Loop.Do(func() { s.Call(network.From(network.Stranger, three.Number.Number())) })
	Eventually(t, "the real call's record", func() bool { return strings.Contains(s.run("calls", "list").succeed(), outcome) })

	contains(t, s.run("probe", "447700900101").succeed(), "is a SIM of group 447700900100", "the number is a SIM's own")
	contains(t, s.run("probe", "447700900110").succeed(), "is in no group", "Idle", "Left to the network because the number is no group's")
	contains(t, s.run("probe", "447700900999").succeed(), "no translation")
	s.run("probe", "twelve").fail("twelve")
	s.run("doctor").succeed() // a stranger's number is no fault of the node's
}

func TestTheOverviewIsNotGreenWhileTheHLRRefuses(t *testing.T) {
	computes(t)
	s := newSetUp(t).withIMSIs("001010000000999", three.SIMs[2].IMSI).screening(gsmmap.ATINotAllowed)
	node := serve(t, s.address, s.env...)
	b := openConsole(t, node.console())
	s.ring()
	node.await("kind=hlr_state_refused")
	b.open("/")
	b.see("#checks", "ati-NotAllowed")
	b.see("h1 [data-kind=failed]", "needs attention")
	b.see("main", "hlr_state_refused")
	b.look("overview-failing")

	b.open("/subscribers/447700900100")
	b.see("#profile", "in step")
	b.see("#profile", "wrong IMSI")
	b.open("/")
	s.screening(0)
	b.click("button", "Ask the HLR now")
	b.see("#checks", "answers and permits AnyTimeInterrogation")
	node.kill()
	b.see("h1 [data-kind=down]", "unknown")
}
