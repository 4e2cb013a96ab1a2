package console_test

import (
	"net/http"
	"regexp"
	"testing"

	. "twinscp/internal/ss7/ss7test"
)

func TestABrowserKeepsOnlyThisEditionsFiles(t *testing.T) {
	s := start(t, nil)
	folder := regexp.MustCompile(`src="(/static/\w{16}/)main.js"`).FindStringSubmatch(s.expect(200, "GET //calls", ""))[1]
	for path, want := range map[string]struct {
		Status  int
		Caching string
	}{
		folder + "main.js":                 {200, "max-age=31536000, immutable"},
		folder + "missing.js":              {404, ""},
		"/static/0123456789abcdef/main.js": {200, "no-store"},
		"/static/main.js":                  {200, "no-store"},
		"/calls":                           {200, "no-store"},
	} {
		req, err := http.NewRequestWithContext(t.Context(), http.MethodGet, s.Node.URL+path, nil)
		Must(t, err)
		res, err := http.DefaultClient.Do(req)
		Must(t, err)
		Must(t, res.Body.Close())
		if got := res.Header.Get("Cache-Control"); res.StatusCode != want.Status || got != want.Caching {
			t.Errorf("%s: got %d and %q, want %v", path, res.StatusCode, got, want)
		}
	}
}
