package main

import (
	"context"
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
		RunE:  func(cmd *cobra.Command, _ []string) error { return serve(cmd.Context(), path, cmd.ErrOrStderr()) },
	}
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
	n, err := node.Start(ctx, c, node.Options{Log: log.Logger})
	if err != nil {
		return err
	}
	for {
		select {
		case <-hangUps:
			if c, err = config.Load(path); err == nil {
				err = n.Reload(c)
			}
			if err != nil {
				log.Error("the configuration was not reloaded, and nothing has changed", "error", err)
			}
			log.Set(n.Config().Log, n.Config().Trace.MaskNumbers)
		case <-ctx.Done():
			grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), n.Config().Node.ShutdownTimeout)
			defer cancel()
			n.Shutdown(grace)
			return nil
		}
	}
}
