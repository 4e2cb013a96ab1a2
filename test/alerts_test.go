package test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/testenv"
)

const monitoringPage = "../docs/monitoring.md"

type alertRule struct {
	Alert, Expr, For string
	Labels           struct{ Severity string }
	Annotations      struct{ Summary, Description string }
}

func alertRules(t *testing.T) (rules []alertRule) {
	t.Helper()
	var file struct{ Groups []struct{ Rules []alertRule } }
	Must(t, yaml.Unmarshal([]byte(read(t, shipped(t, "monitoring/alerts.yaml"))), &file))
	for _, g := range file.Groups {
		rules = append(rules, g.Rules...)
	}
	return rules
}

func TestTheAlertsPassTheirCases(t *testing.T) {
	computes(t)
	promtool := testenv.Tool(t, "promtool")
	checked := spawn(t, nil, promtool, "check", "rules", "--lint-fatal", shipped(t, "monitoring/alerts.yaml")).succeed()
	contains(t, read(t, monitoringPage), matches(`(SUCCESS: \d+ rules found)`, checked)[0])
	spawn(t, testenv.Brief(), promtool, "test", "rules", shipped(t, "monitoring/alerts_test.yaml")).succeed()
}

// alertCase is one of promtool's tests.
type alertCase struct {
	Input  []struct{ Series string } `yaml:"input_series"`
	Checks []struct {
		Alertname string
		Firing    []yaml.Node `yaml:"exp_alerts"`
	} `yaml:"alert_rule_test"`
}

// feeds reports whether the case has a metric that the rule reads. Without one, the rule's silence proves nothing.
func (c alertCase) feeds(r alertRule) bool {
	return slices.ContainsFunc(c.Input, func(in struct{ Series string }) bool {
		return slices.ContainsFunc(selectors(r.Expr), func(s selector) bool { return strings.HasPrefix(in.Series, s.metric+"{") })
	})
}

func TestEachAlertHasACaseThatFiresAndOneThatStaysSilent(t *testing.T) {
	computes(t)
	var file struct{ Tests []alertCase }
	Must(t, yaml.Unmarshal([]byte(read(t, shipped(t, "monitoring/alerts_test.yaml"))), &file))
	rules := map[string]alertRule{}
	for _, r := range alertRules(t) {
		rules[r.Alert] = r
	}
	fires, silent := map[string]bool{}, map[string]bool{}
	for _, c := range file.Tests {
		fired := map[string]bool{}
		for _, check := range c.Checks {
			fired[check.Alertname] = fired[check.Alertname] || len(check.Firing) > 0
		}
		for name, did := range fired {
			switch r, known := rules[name]; {
			case !known: // promtool would find it silent
				t.Errorf("alerts_test.yaml names %s, which is no alert", name)
			case did:
				fires[name] = true
			case c.feeds(r):
				silent[name] = true
			}
		}
	}
	for name := range rules {
		if !fires[name] {
			t.Errorf("alerts_test.yaml has no case in which %s fires", name)
		}
		if !silent[name] {
			t.Errorf("alerts_test.yaml has no case in which %s has data and stays silent throughout", name)
		}
	}
}

func TestEachAlertSaysWhatToDoAndIsInTheManual(t *testing.T) {
	computes(t)
	var rows []string
	for _, r := range alertRules(t) {
		if !slices.Contains([]string{"critical", "warning"}, r.Labels.Severity) || r.For == "" || r.Annotations.Summary == "" || r.Annotations.Description == "" {
			t.Errorf("%s needs a severity of critical or warning, a for, a summary and a description", r.Alert)
		}
		rows = append(rows, fmt.Sprintf("`%s` | %s | %s", r.Alert, r.Labels.Severity, r.For))
	}
	Equal(t, matches("(?m)^\\| (`Twinscp\\w+` \\| \\w+ \\| \\w+) \\|", read(t, monitoringPage)), rows)
}
