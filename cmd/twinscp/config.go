package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"twinscp/internal/node"
	"twinscp/internal/node/config"
)

func configCommand() *cobra.Command {
	return group("config", "Work with a node's configuration", &cobra.Command{
		Use:   "check FILE",
		Short: "Check a configuration and the files that it names, and print the settings that a node would run with",
		Long:  "Check a configuration and the files that it names, and print the settings that a node would run with.\nThey include the defaults and the TWINSCP_* variables. Tokens and passwords are masked. Nothing is connected to.",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, err := config.Load(args[0])
			if err == nil {
				err = node.CheckFiles(c)
			}
			if err != nil {
				return err
			}
			if err := c.WriteEffective(cmd.OutOrStdout()); err != nil {
				return err
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "%s and the files that it names have no mistakes.\n", args[0])
			return nil
		},
	})
}
