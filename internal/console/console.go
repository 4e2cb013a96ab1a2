// Package console is a node's HTTP side: the JSON API, the web pages, and the endpoints for monitoring.
package console

import (
	"context"
	"net/http"
	"net/http/pprof"
	"slices"
	"strings"
	"sync"
	"time"

	"twinscp/internal/doctor"
	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/subscriber"
	"twinscp/internal/store"
	"twinscp/internal/trace/history"
	"twinscp/internal/trace/telemetry"
	"twinscp/statequery"
	profilesync "twinscp/sync"
)

// Prefix starts the path of every route of the API.
const Prefix = "/api/v1"

// Config is what a console shows and who may see it.
type Config struct {
	Store   *store.Store
	Mirror  *store.Mirror
	Plan    number.Plan
	Zone    *time.Location
	Status  func(context.Context) *telemetry.Status
	History func(ctx context.Context, span history.Span, allNodes bool) (*history.Chart, error)
	Ready   func() error
	Loaded  func() bool // the mirror has been filled
	Metrics http.Handler
	Doctor  *doctor.Doctor

	Steers      bool // the node steers roaming
	Profiles    *profilesync.Syncer
	QueryStates func(*subscriber.Group) []statequery.Answer

	Access func() Access // asked for each request
	Lab    []Route       // only under `twinscp lab`
}

// Route is one operation of the API.
type Route struct {
	Method, Path string // the path comes after Prefix
	Role         Role
	Handler      http.HandlerFunc
}

// Console is an [http.Handler].
type Console struct {
	config    Config
	mux       *http.ServeMux
	importing sync.Mutex
	copying   sync.Mutex // a backup or a restore
}

// Routes returns the whole API.
func (c *Console) Routes() []Route {
	return append([]Route{
		{"GET", "/openapi.yaml", Anyone, serveOpenAPI},
		{"GET", "/session", Viewer, JSON(c.session)},
		{"GET", "/status", Viewer, JSON(c.status)},
		{"GET", "/history", Viewer, JSON(c.showHistory)},
		{"GET", "/doctor", Viewer, JSON(c.showChecks)},
		{"POST", "/doctor", Viewer, JSON(c.examine)},
		{"POST", "/probe/{number}", Editor, JSON(c.probe)},

		{"GET", "/calls", Viewer, JSON(c.listCalls)},
		{"GET", "/calls/feed", Viewer, JSON(c.followCalls)},
		{"GET", "/calls/{id}", Viewer, JSON(c.showCall)},
		{"GET", "/calls/{id}/pcap", Viewer, Handle(c.callPcap)},
		{"GET", "/search", Viewer, JSON(c.search)},
		{"GET", "/watches", Viewer, JSON(c.listWatches)},
		{"PUT", "/watches/{number}", Editor, JSON(c.startWatch)},
		{"DELETE", "/watches/{number}", Editor, JSON(c.stopWatch)},

		{"GET", "/tables", Viewer, JSON(c.listTables)},
		{"GET", "/tables/{name}", Viewer, JSON(c.showTable)},
		{"GET", "/tables/{name}/versions", Viewer, JSON(c.historyOf(c.liveTable))},
		{"GET", "/tables/{name}/diff", Viewer, JSON(c.diffTable)},
		{"GET", "/tables/{name}/eval", Viewer, JSON(c.evaluate)},
		{"GET", "/tables/{name}/export", Viewer, c.unlessRestoring(c.exportTable)},
		{"POST", "/tables/{name}/preview", Viewer, JSON(c.previewTable)},
		{"POST", "/tables/{name}/versions", Editor, JSON(c.publishTable)},
		{"POST", "/tables/{name}/rollback", Editor, JSON(c.rollBack)},
		{"POST", "/tables/{name}/copy", Editor, JSON(c.copyTable)},
		{"DELETE", "/tables/{name}", Editor, JSON(c.removeTable)},
		{"POST", "/tables/{name}/check", Viewer, JSON(c.checkDraft)},
		{"POST", "/tables/{name}/eval", Viewer, JSON(c.evaluateDraft)},
		{"POST", "/tables/{name}/fold", Viewer, JSON(foldDraft)},

		{"GET", "/groups", Viewer, JSON(c.listGroups)},
		{"POST", "/groups", Editor, WithBody(c.addGroup)},
		{"GET", "/groups/export", Viewer, c.unlessRestoring(c.exportGroups)},
		{"POST", "/groups/import", Editor, Handle(c.importGroups)},
		{"GET", "/groups/{number}", Viewer, JSON(c.showGroup)},
		{"PUT", "/groups/{number}", Editor, WithBody(c.changeGroup)},
		{"DELETE", "/groups/{number}", Editor, JSON(c.removeGroup)},
		{"GET", "/groups/{number}/timeline", Viewer, JSON(c.timeline)},
		{"GET", "/groups/{number}/profile", Viewer, JSON(c.showProfile)},
		{"POST", "/groups/{number}/profile", Editor, WithBody(c.changeProfile)},
		{"POST", "/groups/{number}/sync", Editor, JSON(c.syncGroup)},
		{"POST", "/groups/{number}/states", Editor, JSON(c.queryStates)},

		{"GET", "/steering", Viewer, JSON(c.listSteering)},
		{"GET", "/steering/{name}", Viewer, JSON(c.showSteering)},
		{"GET", "/steering/{name}/versions", Viewer, JSON(c.historyOf(c.liveSteering))},
		{"GET", "/steering/{name}/export", Viewer, c.unlessRestoring(c.exportSteering)},
		{"POST", "/steering/{name}/preview", Viewer, JSON(c.previewSteering)},
		{"POST", "/steering/{name}/versions", Editor, JSON(c.publishSteering)},
		{"POST", "/steering/{name}/rollback", Editor, JSON(c.rollBackSteering)},

		{"GET", "/audit", Viewer, JSON(c.audit)},
		{"GET", "/backup", Editor, Handle(c.backup)},
		{"POST", "/restore", Editor, JSON(c.restore)},
	}, c.config.Lab...)
}

// New returns a console.
func New(config Config) *Console {
	c := &Console{config: config, mux: http.NewServeMux()}
	api := http.NewServeMux()
	for _, r := range c.Routes() {
		api.Handle(r.Method+" "+Prefix+r.Path, c.require(r.Role, c.onceLoaded(r, c.warning(r, strictly(r)))))
	}
	c.mux.Handle("/api/", api)
	c.mux.Handle("GET /metrics", c.require(Viewer, config.Metrics))
	c.mux.Handle("GET /debug/pprof/", c.require(Editor, http.HandlerFunc(pprof.Index)))
	c.mux.Handle("GET /debug/pprof/profile", c.require(Editor, http.HandlerFunc(pprof.Profile)))
	handlePages(c.mux)
	return c
}

func (c *Console) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	h := w.Header()
	h.Set("Content-Security-Policy", "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'self'")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "same-origin")
	h.Set("Cache-Control", "no-store")
	switch r.URL.Path { // probes come under any name, and learn nothing
	case "/healthz":
		http.Error(w, "ok", http.StatusOK)
	case "/readyz":
		if err := c.config.Ready(); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
		} else {
			http.Error(w, "ok", http.StatusOK)
		}
	default:
		if err := c.checkOrigin(r, strings.HasPrefix(r.URL.Path, "/api/") || strings.HasPrefix(r.URL.Path, "/debug/") || r.URL.Path == "/metrics"); err != nil {
			writeError(w, err)
		} else {
			c.mux.ServeHTTP(w, r)
		}
	}
}

// onceLoaded keeps a node that has yet to read the store from answering that there is nothing in it.
func (c *Console) onceLoaded(route Route, next http.HandlerFunc) http.HandlerFunc {
	if slices.Contains([]string{"/openapi.yaml", "/session", "/status", "/doctor"}, route.Path) {
		return next
	}
	return func(w http.ResponseWriter, r *http.Request) {
		if c.config.Loaded() {
			next(w, r)
			return
		}
		w.Header().Set("Retry-After", "1")
		writeError(w, Refuse(http.StatusServiceUnavailable, "this node has not read the store yet, and its log says what it waits for: try again, or ask another node"))
	}
}

// Session says who is asking, and what this console has.
type Session struct {
	Name     string `json:"name"`
	Role     Role   `json:"role"`
	Lab      bool   `json:"lab"`
	Steering bool   `json:"steering"`
	Warning  string `json:"warning,omitempty"` // for every page
}

func (c *Console) session(r *http.Request) (Session, error) {
	user := userOf(r)
	session := Session{Name: user.Name, Role: user.Role, Lab: len(c.config.Lab) > 0, Steering: c.config.Steers}
	if !c.config.Store.Durable() {
		session.Warning = store.NothingKept
	}
	return session, nil
}

// WarningHeader has a sentence for whoever has made a change.
const WarningHeader = "Twinscp-Warning"

// warning has a route that writes to the store say so if nothing is kept there.
func (c *Console) warning(route Route, next http.HandlerFunc) http.HandlerFunc {
	writes := route.Role == Editor && route.Method != http.MethodGet && !strings.HasSuffix(route.Path, "/states") && !strings.HasPrefix(route.Path, "/lab/")
	return func(w http.ResponseWriter, r *http.Request) {
		if dryRun, _ := truth(r, "dry_run"); writes && !dryRun && !c.config.Store.Durable() {
			w.Header().Set(WarningHeader, store.NothingKept)
		}
		next(w, r)
	}
}

func (c *Console) status(r *http.Request) (*telemetry.Status, error) {
	return c.config.Status(r.Context()), nil
}

// refresh makes this node see what any other has just changed. If Redis is away, memory will do for looking, and a change will fail by itself.
func (c *Console) refresh(r *http.Request) { _ = c.config.Mirror.RefreshDirectory(r.Context()) }
