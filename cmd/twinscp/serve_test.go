package main

import (
	"context"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	. "twinscp/internal/ss7/ss7test"
)

// The test stands in for systemd, which shows some of these states too briefly to be asked. test/packaging has the real one.
func TestANodeTellsSystemdEachState(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir) // a socket's path must be short
	t.Setenv("NOTIFY_SOCKET", "notify")
	t.Setenv(reloadSocketVariable, "reload")
	manager, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: "notify"})
	Must(t, err)
	defer manager.Close()
	Must(t, manager.SetDeadline(time.Now().Add(time.Minute)))
	told := func(start string) {
		t.Helper()
		message := make([]byte, 4096)
		n, err := manager.Read(message)
		Must(t, err)
		Equal(t, string(message[:min(n, len(start))]), start)
		Equal(t, strings.Contains(string(message[len(start):n]), "\n"), false) // the status is one line
	}
	path := filepath.Join(dir, "scp.yaml")
	configure := func(node string) {
		Must(t, os.WriteFile(path, []byte("sip: {listen: '127.0.0.1:0'}\nhttp: {listen: '127.0.0.1:0'}\nnode: {point_code: 100, global_title: 447700900001, country_code: 44, "+node+"}"), 0o600))
	}

	configure("")
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error, 1)
	go func() { ended <- serve(ctx, path, io.Discard) }()
	defer func() { stop(); Must(t, <-ended) }()
	told("STATUS=Starting: reading the store")
	told("READY=1\nSTATUS=Serving, with the console at http://127.0.0.1:")

	configure("shutdown_timeout: never, withdraw_time: soon")
	ErrorContains(t, askForReload(ctx), "nothing has changed", "scp.yaml:3: node.shutdown_timeout", "node.withdraw_time")
	told("RELOADING=1\n")
	told("READY=1\nSTATUS=Serving as before, since the reload failed")

	configure("shutdown_timeout: 10m")
	Must(t, askForReload(ctx))
	told("RELOADING=1\n")
	told("READY=1\nSTATUS=Serving, with")

	stop()
	told("STOPPING=1\nEXTEND_TIMEOUT_USEC=630000000\n")
}
