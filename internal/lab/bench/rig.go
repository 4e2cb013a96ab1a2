package bench

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"time"

	"twinscp/internal/multisim/subscriber"
	"twinscp/internal/store"
)

// rig is what every bench stands on: a scratch folder, Redis, the SCP, and any other children.
type rig struct {
	Options
	dir        string
	redisURL   string
	console    string
	redis, scp process
	stop       context.CancelCauseFunc
	children   sync.WaitGroup
}

// run takes the steps in order. When it returns, the folder and all children are gone.
func (r *rig) run(ctx context.Context, steps ...func(context.Context) error) (err error) {
	if r.dir, err = os.MkdirTemp("", "twinscp-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(r.dir)
	ctx, r.stop = context.WithCancelCause(ctx)
	defer r.children.Wait()
	defer r.stop(nil)

	for _, step := range steps {
		if err := step(ctx); ctx.Err() != nil {
			return context.Cause(ctx)
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (r *rig) startRedis(ctx context.Context, groupAt func(int) (*subscriber.Group, subscriber.Profile)) error {
	program, err := tool("redis-server", "redis-server")
	if err != nil {
		return err
	}
	address, err := freeAddress(ctx)
	if err != nil {
		return err
	}
	host, port, _ := net.SplitHostPort(address)
	if r.redis, err = r.spawn(ctx, program, "--bind", host, "--port", port, "--save", ""); err != nil {
		return err
	}
	r.redisURL = "redis://" + address
	s, err := store.Open(r.redisURL)
	if err != nil {
		return err
	}
	defer s.Close()
	if err := await(ctx, "redis-server", time.Minute, func() bool { return s.Prepare(ctx) == nil }); err != nil {
		return err
	}
	return s.Preload(ctx, r.Groups, groupAt)
}

func (r *rig) startSCP(ctx context.Context, config string) (err error) {
	if r.console, err = freeAddress(ctx); err == nil {
		r.scp, err = r.serve(ctx, r.stop, config, r.console)
	}
	return err
}

// serve adds the store and the console to a configuration, and launches a node with it.
func (r *rig) serve(ctx context.Context, ended func(error), config, console string) (process, error) {
	_, port, _ := net.SplitHostPort(console)
	file := filepath.Join(r.dir, port+".yaml")
	if err := os.WriteFile(file, fmt.Appendf([]byte(config), "redis: {url: %q}\nhttp: {listen: %q}\n", r.redisURL, console), 0o600); err != nil {
		return process{}, err
	}
	return r.launch(ctx, ended, r.Program, "serve", "--config", file)
}

// fetch reads from the node's console.
func (r *rig) fetch(ctx context.Context, path string) ([]byte, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+r.console+path, nil)
	if err != nil {
		return nil, err
	}
	res, err := http.DefaultClient.Do(req)
	if err != nil {
		return nil, err
	}
	defer res.Body.Close()
	body, err := io.ReadAll(res.Body)
	if res.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("the node answered %s with %s: %s", path, res.Status, bytes.TrimSpace(body))
	}
	return body, err
}

func (r *rig) saveProfile(ctx context.Context) error {
	if r.Profile == "" {
		return nil
	}
	profile, err := r.fetch(ctx, fmt.Sprintf("/debug/pprof/profile?seconds=%.0f", max(1, r.Phase.Seconds())))
	if err != nil {
		return err
	}
	return os.WriteFile(r.Profile, profile, 0o600)
}

func await(ctx context.Context, what string, limit time.Duration, done func() bool) error {
	for began := time.Now(); !done(); time.Sleep(5 * time.Millisecond) {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if time.Since(began) > limit {
			return fmt.Errorf("waited %v for %s", limit, what)
		}
	}
	return nil
}
