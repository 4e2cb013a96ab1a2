package test

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/testenv"
)

// prometheus is a real server on loopback.
type prometheus struct {
	t   *testing.T
	url string
}

func startPrometheus(t *testing.T, config string) prometheus {
	t.Helper()
	address := testenv.FreeAddress(t)
	spawn(t, nil, testenv.Tool(t, "prometheus"), "--config.file", write(t, "prometheus.yml", config),
		"--web.listen-address", address, "--storage.tsdb.path", t.TempDir()).await("Server is ready")
	return prometheus{t, "http://" + address}
}

type sample struct {
	Labels map[string]string `json:"metric"`
	Value  [2]any            // the time, and the value as a string
}

// query returns an error if Prometheus cannot parse or evaluate the expression.
func (p prometheus) query(expr string) ([]sample, error) {
	p.t.Helper()
	var answer struct {
		Error string
		Data  struct{ Result []sample }
	}
	Must(p.t, json.Unmarshal([]byte(testenv.Fetch(p.t, p.url+"/api/v1/query?query="+url.QueryEscape(expr))), &answer))
	if answer.Error != "" {
		return nil, errors.New(answer.Error)
	}
	return answer.Data.Result, nil
}

func (p prometheus) find(expr string) []sample {
	p.t.Helper()
	found, err := p.query(expr)
	Must(p.t, err)
	return found
}

func (p prometheus) await(expr string) {
	p.t.Helper()
	Eventually(p.t, expr, func() bool { return len(p.find(expr)) > 0 })
}

// selector is a metric in an expression, with what stands in its braces.
type selector struct{ metric, matchers string }

var (
	grouping = regexp.MustCompile(`\b(?:by|without|on|ignoring|group_left|group_right)\s*\(([^)]*)\)`)
	// A range and a number are matched only to step over them. A name before a parenthesis is a function.
	promQLWord = regexp.MustCompile(`\[[^\]]*\]|\d[\w.]*|([a-zA-Z_][\w:]*)\s*(?:(\()|\{([^}]*)\})?`)
	matcher    = regexp.MustCompile(`(\w+)\s*(=~|!~|!=|=)\s*"([^"]*)"`)
)

// selectors takes every word that it does not know for a metric, so it errs toward a complaint.
func selectors(expr string) (found []selector) {
	for _, m := range promQLWord.FindAllStringSubmatch(grouping.ReplaceAllString(expr, ""), -1) {
		if m[2] == "" && !slices.Contains([]string{"", "and", "or", "unless", "offset", "bool"}, m[1]) {
			found = append(found, selector{m[1], m[3]})
		}
	}
	return found
}

// check says what an expression names that the scraped targets lack. A query would just return less, without an error.
// Each metric must have the labels that the expression groups by, and those that its result is shown with.
func (p prometheus) check(expr string, shown ...string) error {
	p.t.Helper()
	if _, err := p.query(expr); err != nil {
		return err
	}
	all := selectors(expr)
	if len(all) == 0 {
		return errors.New("it names no metric")
	}
	for _, s := range all {
		if err := p.checkSelector(s, slices.Concat(shown, matches(`(\w+)`, strings.Join(matches(grouping.String(), expr), ",")))); err != nil {
			return err
		}
	}
	return nil
}

func (p prometheus) checkSelector(s selector, labels []string) error {
	p.t.Helper()
	wanted := []string{s.matchers}
	for _, m := range matcher.FindAllStringSubmatch(s.matchers, -1) {
		labels = append(labels, m[1])
		values := []string{regexp.QuoteMeta(m[3])}
		if strings.HasSuffix(m[2], "~") {
			values = strings.Split(m[3], "|")
		}
		for _, value := range values {
			wanted = append(wanted, fmt.Sprintf("%s=~%q", m[1], value))
		}
	}
	for _, label := range labels {
		wanted = append(wanted, label+`!=""`)
	}
	for _, matchers := range wanted {
		if series := s.metric + "{" + matchers + "}"; len(p.find(series)) == 0 {
			return fmt.Errorf("there is no series %s", series)
		}
	}
	return nil
}
