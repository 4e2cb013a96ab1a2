package scenario_test

import (
	"encoding/csv"
	"fmt"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"twinscp/configs"
	"twinscp/internal/lab/scenario"
	"twinscp/internal/node/config"
	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/testenv"
	"twinscp/internal/trace"
)

func TestMain(m *testing.M) {
	testenv.SetParallel(testenv.MostlyWaiting)
	debug.SetGCPercent(300) // hundreds of nodes come and go, and leave little alive
	goleak.VerifyTestMain(m)
}

func parse(t *testing.T, text string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Parse(t.Name(), []byte(text))
	Must(t, err)
	return s
}

func play(t *testing.T, s *scenario.Scenario, configure func(*config.Config)) *scenario.Result {
	t.Helper()
	r, err := s.Run(t.Context(), scenario.Options{Configure: configure})
	Must(t, err)
	return r
}

const forwarding = "profile: {busy: 21, no_reply: 22, not_reachable: 23}\n"

func TestBuiltInScenarios(t *testing.T) {
	t.Parallel()
	all, err := scenario.Load()
	Must(t, err)
	for name, configure := range map[string]func(*config.Config){
		"default": nil,
		"other settings": func(c *config.Config) {
			c.Call.StayInCall, c.Call.RingTone.Kind = true, "none"
		},
	} {
		for _, s := range all {
			if configure != nil && len(s.SIMs) == 0 {
				continue
			}
			t.Run(name+"/"+s.Name, func(t *testing.T) {
				t.Parallel()
				Equal(t, play(t, s, configure).Problems, nil)
			})
		}
	}
}

func TestEveryRowOfTheDefaultTable(t *testing.T) {
	t.Parallel()
	f, err := configs.Files.Open("tables/default.csv")
	Must(t, err)
	rows, err := csv.NewReader(f).ReadAll()
	Must(t, err)
	var legs atomic.Int64
	t.Cleanup(func() { Equal(t, []int{len(rows) - 1, int(legs.Load())}, []int{64, 54}) })
	for _, row := range rows[1:] {
		outcome := "22 (no-reply)"
		if strings.Contains(strings.Join(row, ","), "Busy") {
			outcome = "21 (busy)"
		} else if row[4] == "forward" {
			outcome = "23 (not-reachable)"
		}
		t.Run(row[0], func(t *testing.T) {
			t.Parallel()
			r := play(t, parse(t, forwarding+fmt.Sprintf("sims: [{state: %s}, {state: %s}, {state: %s}]\nexpect: {outcome: forwarded to %s, rung: [%s]}",
				row[1], row[2], row[3], outcome, strings.ReplaceAll(row[5], "+", ","))), nil)
			legs.Add(int64(r.Legs))
			Equal(t, r.Problems, nil)
		})
	}
}

func TestAVisitedMSCForwardsWhenItMay(t *testing.T) {
	t.Parallel()
	r := play(t, parse(t, forwarding+`
sims: [{}, {when_rung: reject}]
call: {to: 447700900111}
expect: {outcome: forwarded to 21 (busy) by a visited MSC}`), nil)
	Equal(t, r.Problems, nil)
}

func TestTheGatewayRunsTssf(t *testing.T) {
	t.Parallel()
	r := play(t, parse(t, "sims: [{}, {}]\nexpect: {outcome: released with cause 19}"), func(c *config.Config) {
		c.Call.Tssf, c.Call.KeepAlive = 2*time.Second, 3*time.Second
	})
	Equal(t, r.Problems[0], "Tssf ran out in segment 1")
}

func TestASilentSwitchLeavesNothingOver(t *testing.T) {
	t.Parallel()
	r := play(t, parse(t, "gateway: {silent_after: 1s}\nsims: [{when_rung: answer}, {}]\nexpect: {outcome: answered by SIM 1}"), nil)
	Equal(t, r.Problems, nil)
}

func TestAMissedExpectationIsReported(t *testing.T) {
	t.Parallel()
	r := play(t, parse(t, "sims: [{}, {when_rung: answer}]\nexpect: {outcome: answered by SIM 1, rung: [1]}"), nil)
	Equal(t, r.Problems, []string{"the outcome should be: answered by SIM 1", "the SIMs rung were [1 2], and should be [1]"})
}

func TestEveryOtherMissedExpectationIsReported(t *testing.T) {
	t.Parallel()
	r := play(t, parse(t, `
profile: {busy: 447700900021, hide_redirecting: true}
sims: [{}, {when_rung: reject, after: 5s}]
call: {to: 447700900111}
expect:
  outcome: forwarded to 447700900021 (busy) by a visited MSC
  connected: 1
  redirecting: 2
  mailbox: 3
  rang_for: [0s, 9s]
  codes: {sim: 2, dial: "*#67#", shows: "off"}`), nil)
	Equal(t, r.Problems, []string{
		`the connected number was "447700900021", and should be "1"`,
		`the redirecting number was "withheld", and should be "2"`,
		`the mailbox was "447700900111", and should be "3"`,
		`SIM 2 rang for 5s, and should ring for 9s`,
		`after the call, code 1 showed "+447700900021", and should show "off"`,
	})
}

// The SCP lets a call to a SIM's own number continue, so these show what the network does by itself.
func TestTheNetworkByItself(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ sim, call, outcome, message string }{
		{"profile: {unconditional: 4421}", "", "forwarded to 4421 (unconditional) by the HLR", "T-CSI, forward to +4421"},
		{"profile: {not_reachable: 4423}, purged: true", "", "forwarded to 4423 (not-reachable) by the HLR", "T-CSI, forward to +4423"},
		{"profile: {unconditional: 3321, operator_bars: international}, when_rung: answer", "", "answered by SIM 2", ""},
		{"profile: {operator_bars: incoming}", "", "released with cause 21", ""},
		{"profile: {busy: 4421}, state: Busy", "no_diversion: true", "released with cause 17", ""},
		{"profile: {busy: 4421}, state: Busy, msc_ignores_ban: true", "no_diversion: true", "forwarded to 4421 (busy) by a visited MSC", ""},
		{"profile: {busy: 4422}, state: Busy", "", "forwarded to 4424 (unconditional) by another network", ""},
		{"profile: {busy: 4422}, state: Busy, msc_ignores_ban: true", "no_diversion: true", "released with cause 21", ""},
		{"profile: {unconditional: 4421}, when_rung: answer", "service: fax", "answered by SIM 2", ""},
		{"profile: {unconditional: 4421, service: fax}", "service: fax", "forwarded to 4421 (unconditional) by the HLR", ""},
		{"when_rung: answer", "sent_as: D17700900111", "answered by SIM 2", "to b17700900111"}, // TBCD calls the value 13 b
	} {
		t.Run(c.sim+" "+c.call, func(t *testing.T) {
			t.Parallel()
			r := play(t, parse(t, fmt.Sprintf("sync: main-sim\nothers: {number: 4422, forwards_to: 4424}\n"+
				"sims: [{}, {%s}]\ncall: {to: 447700900111, %s}\nexpect: {outcome: %s}", c.sim, c.call, c.outcome)), nil)
			Equal(t, r.Problems, nil)
			if steps := fmt.Sprint(trace.Steps(r.Messages)); !strings.Contains(steps, c.message) {
				t.Errorf("no %q in %s", c.message, steps)
			}
		})
	}
}

func TestBadScenariosNameTheLine(t *testing.T) {
	t.Parallel()
	_, err := scenario.Parse("x.yaml", []byte("sims:\n  - state: Asleep\n  - wen_rung: answer"))
	ErrorContains(t, err, "x.yaml:2: sims[0].state: expected Idle, Busy, NRc or NP", "x.yaml:3: sims[1].wen_rung: unknown key")
	_, err = scenario.Parse("x.yaml", []byte("sims: [{}]\ngateway: {loses_legs: 3}\nexpect: {outcome: fine}"))
	ErrorContains(t, err, "x.yaml:1: sims: expected 2 to 5", "x.yaml:2: gateway.loses_legs", "x.yaml:3: expect.outcome")
	_, err = scenario.Parse("x.yaml", []byte("sims: [{}, {}]\ngateway: {phase: 2, outgoing_trigger: analysed-information}\n"+
		"call: {nature: national}\nchanges: {sim: 3}\nothers: {number: 1}\nexpect: {outcome: abandoned, rang_for: 5s}"))
	ErrorContains(t, err, "x.yaml:2: gateway.outgoing_trigger", "x.yaml:3: call.nature", "x.yaml:4: changes[0].sim",
		"x.yaml:5: others[0]", "x.yaml:6: expect.rang_for")
}

func TestStepsMixRegistrationsAndCalls(t *testing.T) {
	t.Parallel()
	r := play(t, parse(t, `
sims: [{}, {}]
terminals: [{}]
retention: {nodes: [HLR, MSC1, MSC3]}
steps:
  - {do: register, at: MSC3}
  - {do: register, terminal: 3, at: MSC5}
  - {do: call, terminal: 3, expect: paged by TMSI at MSC5}
  - {do: forward, on: no-reply, to: 447700900022}
  - {do: code, terminal: 2, dial: "*#61#", expect: "+447700900022"}
  - {do: dial, expect: forwarded to 447700900022 (no-reply), and: {rang_for: [20s, 20s]}}
  - {do: change, profile: {no_reply: 447700900023, no_reply_time: 5s}}
  - {do: dial, expect: abandoned, and: {rung: [2], rang_for: [5s, 5s]}}
  - {do: code, dial: "*#21#", expect: "on"}
  - {do: register, at: MSC1, sends: [sendAuthenticationInfo, updateLocation, insertSubscriberData]}
expect: {outcome: forwarded to 447700900023 (no-reply)}`), nil)
	Equal(t, r.Problems, []string{
		"step 8: the outcome should be: abandoned",
		"step 8: the SIMs rung were [1 2], and should be [2]",
		`step 9: showed "off", and should show "on"`,
	})
	Equal(t, []int{r.Legs, r.Blind}, []int{6, 6})
}

func TestAFleetCanMissItsExpectation(t *testing.T) {
	t.Parallel()
	r := play(t, parse(t, "fleet: {devices: 2, method: second-row}\nsteps: {do: switch-on, expect: none}"), nil)
	Equal(t, r.Problems, []string{`step 1: the outcome was "2 of 2 steered, 0 stranded", and should be "none"`})
}

func TestAStepThatCannotBePlayedIsRefused(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"steps: {do: fly}":                               "steps[0].do: expected one of call, change",
		"steps: {do: dial, expect: abandoned}":           "steps[0]: this step needs sims",
		"steps: {do: switch-on}":                         "steps[0]: this step needs a fleet",
		"fleet: {seed: 2}\nsteps: {do: wait}":            "fleet: expected devices",
		"fleet: {devices: 2}":                            "steps: expected at least one step",
		"profile: {busy: 21}\nsteps: {do: wait}":         "sims: expected 2 to 5",
		"sims: [{}, {}]\nsteps: {do: code}":              "steps[0]: expected dial",
		"sims: [{}, {}]\nsteps: {do: dial}":              "steps[0].expect: expected",
		"sims: [{}, {}]\nsteps: {do: call, terminal: 3}": "steps[0].terminal: expected a terminal from 1 to 2",
	} {
		_, err := scenario.Parse("x.yaml", []byte(text))
		ErrorContains(t, err, want)
	}
}
