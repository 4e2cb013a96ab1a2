package main

import (
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"twinscp/internal/node"
	"twinscp/internal/node/config"
	"twinscp/internal/store"
)

func serveCommand() *cobra.Command {
	var path string
	cmd := &cobra.Command{
		Use:   "serve --config FILE",
		Short: "Run the SCP",
		Long:  "Run the SCP. TWINSCP_* variables override the file's keys. SIGTERM lets the calls being set up finish, and SIGHUP reads the file again.",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return explainSandbox(serve(cmd.Context(), path, cmd.ErrOrStderr()), path)
		},
	}
	cmd.AddCommand(serveReloadCommand())
	cmd.Flags().StringVarP(&path, "config", "c", "", "the configuration `FILE`")
	cobra.CheckErr(cmd.MarkFlagRequired("config"))
	return cmd
}

func serve(ctx context.Context, path string, stderr io.Writer) error {
	hangUps := make(chan os.Signal, 1)
	signal.Notify(hangUps, syscall.SIGHUP) // first, so that one during the start waits and does not kill
	c, err := config.Load(path)
	if err != nil {
		return err
	}
	log := node.NewLogger(stderr, c.Log, c.Trace.MaskNumbers)
	if c.Redis.URL == store.Embedded && c.Redis.Dir == "" {
		log.Warn(store.NothingKept)
	}
	boundGarbage()
	requests, err := reloadRequests(ctx)
	if err != nil {
		return err
	}
	manager := systemd{log.Logger}
	n, err := node.Start(ctx, c, node.Options{Log: log.Logger, Progress: manager.starting})
	if errors.Is(err, context.Canceled) { // to be stopped is no failure
		log.Info("stopped before it was ready", "while", err)
		return nil
	} else if err != nil {
		return err
	}
	manager.ready(n.URL, nil)
	for {
		select {
		case <-hangUps:
			_ = reload(n, path, log, manager) // it is in the log
		case request := <-requests:
			answerReload(request, reload(n, path, log, manager))
		case <-ctx.Done():
			manager.stopping(n.Config().Node.ShutdownTimeout)
			grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), n.Config().Node.ShutdownTimeout)
			defer cancel()
			n.Shutdown(grace)
			return nil
		}
	}
}

const notReloaded = "the configuration was not reloaded, and nothing has changed"

func reload(n *node.Node, path string, log *node.Logger, manager systemd) error {
	manager.reloading()
	c, err := config.Load(path)
	if err == nil {
		err = n.Reload(c)
	}
	if err = explainSandbox(err, path); err != nil {
		log.Error(notReloaded, "error", err)
	} else if config.HasCredentials() {
		log.Warn("a changed secret needs a restart, since systemd copies the secrets only at the start")
	}
	log.Set(n.Config().Log, n.Config().Trace.MaskNumbers)
	manager.ready(n.URL, err)
	return err
}
