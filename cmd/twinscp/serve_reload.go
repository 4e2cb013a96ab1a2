package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"time"

	"github.com/spf13/cobra"
)

// A signal has no answer, so the unit asks for a reload on a Unix socket. To connect is to ask, and the node answers with
// reloadDone or with its error. Only the node can judge the file: it alone has its secrets, and knows what it runs with.
const (
	reloadSocketVariable = "TWINSCP_RELOAD_SOCKET"
	reloadDone           = "ok"
	reloadPatience       = time.Minute
)

func serveReloadCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "reload",
		Short:   "Have the node at $" + reloadSocketVariable + " read its configuration again, as \"systemctl reload twinscp\" does",
		Example: "  twinscp serve reload",
		Hidden:  true, // it is for the unit
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return askForReload(cmd.Context()) },
	}
}

func askForReload(ctx context.Context) error {
	socket := os.Getenv(reloadSocketVariable)
	if socket == "" {
		return errors.New(reloadSocketVariable + ` is not set: use "systemctl reload twinscp", or send the node SIGHUP`)
	}
	conn, err := new(net.Dialer).DialContext(ctx, "unix", socket)
	if err != nil {
		return fmt.Errorf("no node answers: %w", err)
	}
	defer conn.Close()
	ctx, cancel := context.WithTimeout(ctx, reloadPatience)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = conn.Close() }) // the read then fails
	switch answer, err := io.ReadAll(conn); {
	case err != nil || len(answer) == 0:
		return errors.New("the node did not say whether it has reloaded: see its log")
	case string(answer) != reloadDone:
		return fmt.Errorf("%s: %s", notReloaded, answer)
	}
	return nil
}

// reloadRequests yields a connection for each request, until ctx ends. Without the variable it yields none.
func reloadRequests(ctx context.Context) (<-chan net.Conn, error) {
	socket := os.Getenv(reloadSocketVariable)
	if socket == "" {
		return nil, nil
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "unix", socket)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", reloadSocketVariable, err)
	}
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	requests := make(chan net.Conn)
	go func() {
		for ctx.Err() == nil {
			conn, err := listener.Accept()
			if err != nil { // out of descriptors, if not closed
				time.Sleep(100 * time.Millisecond)
				continue
			}
			select {
			case requests <- conn:
			case <-ctx.Done():
				_ = conn.Close()
			}
		}
	}()
	return requests, nil
}

func answerReload(conn net.Conn, err error) {
	defer conn.Close()
	answer := reloadDone
	if err != nil {
		answer = err.Error()
	}
	_ = conn.SetDeadline(time.Now().Add(time.Second)) // whoever has stopped listening still has the log
	_, _ = io.WriteString(conn, answer)
}
