// Command twinscp is a CAMEL service control point that gives one subscriber several SIMs under one number.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	if err := rootCommand().ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "twinscp:", err)
		os.Exit(1)
	}
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "twinscp",
		Short: "A CAMEL service control point that gives one subscriber several SIMs under one number",
		Example: `  twinscp lab                              # try it against a simulated network
  twinscp init my-scp                      # write a configuration to start from
  twinscp serve --config my-scp/scp.yaml   # run a node
  twinscp doctor                           # check a running node`,
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(labCommand(), initCommand(), serveCommand(), configCommand(), rulesCommand(), subscribersCommand(), steeringCommand(), callsCommand(), auditCommand(), backupCommand(), restoreCommand(), doctorCommand(), probeCommand(), decodeCommand(), versionCommand())
	addExamples(root)
	return root
}

// group returns a command that only holds others. Unlike cobra's default, it fails on one that it lacks.
func group(name, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{Use: name, Short: short, Args: cobra.NoArgs, RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() }}
	cmd.AddCommand(commands...)
	return cmd
}
