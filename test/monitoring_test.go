package test

import (
	"cmp"
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/testenv"
)

type dataSource struct{ Type, UID string }

type dashboardPanel struct {
	ID                       int
	Type, Title, Description string
	Datasource               dataSource
	GridPos                  struct{ X, Y, W, H int }
	FieldConfig              struct {
		Defaults struct{ Unit, NoValue string }
	}
	Panels  []dashboardPanel // of a collapsed row
	Targets []struct {
		Expr, LegendFormat string
		Datasource         dataSource
	}
}

type dashboard struct {
	Panels     []dashboardPanel
	Templating struct {
		List []struct{ Name, Type, Query, AllValue string }
	}
}

func readDashboard(t *testing.T) (d dashboard) {
	t.Helper()
	Must(t, json.Unmarshal([]byte(read(t, shipped(t, "monitoring/dashboard.json"))), &d))
	return d
}

func TestTheDashboardNeedsNoEditing(t *testing.T) {
	computes(t)
	d, chosen := readDashboard(t), dataSource{"prometheus", "${datasource}"}
	var variables []string
	for _, v := range d.Templating.List {
		variables = append(variables, v.Type+" "+v.Name)
	}
	Equal(t, variables, []string{"datasource datasource", "query job", "query instance"})
	for i, p := range d.Panels {
		if len(p.Panels) > 0 {
			t.Errorf("the row %q is collapsed, which hides its panels from these tests", p.Title)
		}
		if p.Type != "row" && (p.Description == "" || p.FieldConfig.Defaults.Unit == "" || len(p.Targets) == 0 || p.Datasource != chosen) {
			t.Errorf("%q needs a description, a unit, a query and the data source %s", p.Title, chosen.UID)
		}
		for _, q := range p.Targets {
			if q.Datasource != chosen || !strings.Contains(q.Expr, `job="$job"`) {
				t.Errorf("a query of %q ignores the chosen data source or job", p.Title)
			}
		}
		for _, other := range d.Panels[:i] {
			if a, b := p.GridPos, other.GridPos; p.ID == other.ID || a.X < b.X+b.W && b.X < a.X+a.W && a.Y < b.Y+b.H && b.Y < a.Y+a.H {
				t.Errorf("%q has the ID or the place of %q", p.Title, other.Title)
			}
		}
	}
}

// scrapeAsDocumented starts a node with a token and TLS, and a Prometheus with the manual's configuration for that.
func scrapeAsDocumented(t *testing.T, n *labNetwork) (*process, prometheus) {
	t.Helper()
	cert, key := certificateFiles(t)
	token := write(t, "token", "a-long-enough-secret\n")
	node := serve(t, n.address, "TWINSCP_HTTP_TLS_CERT="+cert, "TWINSCP_HTTP_TLS_KEY="+key,
		"TWINSCP_HTTP_TOKENS={name: prometheus, role: viewer, token_file: "+token+"}")
	n.until("the link", n.Link.Active)
	config := matches("(?s)### With a token.*?```yaml\n(.*?)```", read(t, monitoringPage))[0]
	for documented, here := range map[string]string{
		`["scp1.example.net:8780", "scp2.example.net:8780"]`: `["` + strings.TrimPrefix(node.console(), "https://") + `"]`,

		"/usr/share/twinscp/alerts.yaml": shipped(t, "monitoring/alerts.yaml"),
		"/etc/prometheus/twinscp-ca.pem": cert,
		"/etc/prometheus/twinscp.token":  token,
		"scrape_interval: 15s":           "scrape_interval: 500ms",
	} {
		contains(t, config, documented)
		config = strings.Replace(config, documented, here, 1)
	}
	p := startPrometheus(t, config+"global: {evaluation_interval: 200ms}\n")
	p.await(`count_over_time(twinscp_store_up[1m]) >= 2`) // a rate needs two samples
	return node, p
}

func TestPrometheusFindsOnAFreshNodeAllThatTheAlertsAndTheDashboardUse(t *testing.T) {
	waits(t)
	testenv.Tool(t, "prometheus")
	n := startNetwork(t)
	node, p := scrapeAsDocumented(t, n)

	for _, r := range alertRules(t) {
		if err := p.check(r.Expr, matches(`\$labels\.(\w+)`, r.Annotations.Summary+r.Annotations.Description)...); err != nil {
			t.Errorf("%s: %v", r.Alert, err)
		}
	}
	checkDashboard(t, p, readDashboard(t))

	// The check can fail, in each way that an expression can be wrong.
	for expr, complaint := range map[string]string{
		`sum(rate(twinscp_legs_saved_total[1m])`:                     "parse error",
		`rate(twinscp_legs_saved_total)`:                             "expected type range vector",
		`twinscp_store_up == 0 or twinscp_store_down == 1`:           `no series twinscp_store_down{}`,
		`twinscp_link_active{name!="a"}`:                             `no series twinscp_link_active{name=~"a"}`,
		`twinscp_refusals_total{kind=~"call_overload|sms_overload"}`: `no series twinscp_refusals_total{kind=~"sms_overload"}`,
		`sum by (table) (twinscp_call_outcomes_total)`:               `no series twinscp_call_outcomes_total{table!=""}`,
		`increase(twinscp_calls_total{table="default"}[5m])`:         `no series twinscp_calls_total{table="default"}`, // it appears with its first call
	} {
		ErrorContains(t, p.check(expr), complaint)
	}
	ErrorContains(t, p.check("twinscp_store_up", "link"), `no series twinscp_store_up{link!=""}`)

	_, watch := n.ring()
	n.Loop.Do(watch.Answer)
	p.await(`increase(twinscp_call_outcomes_total{outcome="answered"}[1m]) > 0`) // the very first call shows
	Eventually(t, "a sound node to raise no alert", func() bool { return len(p.find("ALERTS")) == 0 })
	node.kill()
	p.await(`ALERTS{alertname="TwinscpNodeDown", alertstate="pending"}`)
}

// checkDashboard fills in the variables as Grafana does, and runs each panel's queries.
func checkDashboard(t *testing.T, p prometheus, d dashboard) {
	t.Helper()
	values := []string{"$__rate_interval", "1m"}
	fill := func(expr string) string { return strings.NewReplacer(values...).Replace(expr) }
	for _, v := range d.Templating.List {
		if v.Type != "query" {
			continue
		}
		q := regexp.MustCompile(`^label_values\((.+), (\w+)\)$`).FindStringSubmatch(fill(v.Query))
		if q == nil {
			t.Fatalf("the variable %s is not label_values(SELECTOR, LABEL)", v.Name)
		}
		Must(t, p.check(q[1], q[2]))
		values = append(values, "$"+v.Name, cmp.Or(v.AllValue, p.find(q[1])[0].Labels[q[2]]))
	}
	for _, panel := range d.Panels {
		for _, q := range panel.Targets {
			expr, legend := fill(q.Expr), matches(`\{\{\s*(\w+)\s*\}\}`, q.LegendFormat)
			if err := p.check(expr, legend...); err != nil {
				t.Errorf("%q: %v", panel.Title, err)
				continue
			}
			found := p.find(expr)
			if len(found) == 0 && panel.FieldConfig.Defaults.NoValue == "" {
				t.Errorf("%q shows no data, and has no noValue that says why", panel.Title)
			}
			for _, label := range legend {
				if len(found) > 0 && found[0].Labels[label] == "" {
					t.Errorf("%q: the result lacks the legend's label %s", panel.Title, label)
				}
			}
		}
	}
}
