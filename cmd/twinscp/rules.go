package main

import (
	"cmp"
	"fmt"
	"io"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"twinscp/internal/console"
	"twinscp/internal/console/preview"
	"twinscp/internal/multisim/numbering"
	"twinscp/internal/multisim/policy"
	"twinscp/internal/multisim/subscriber"
	"twinscp/internal/node"
	"twinscp/internal/sheet"
	"twinscp/rules"
)

func rulesCommand() *cobra.Command {
	return group("rules", "Check decision tables, and edit those of a running node", append(liveRulesCommands(), rulesCheckCommand(), rulesEvalCommand())...)
}

func rulesCheckCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "check FILE",
		Short: "Check that a table answers every combination of states once, and print it as clean CSV",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			table, err := sheet.ReadFile(args[0], rules.Read)
			if err != nil {
				return err
			}
			warn(cmd, table.Warnings())
			if err := sheet.WriteCSV(cmd.OutOrStdout(), slices.Values(table.Records())); err != nil {
				return err
			}
			cmd.PrintErrf("%s is a valid table for up to %d SIMs.\n", args[0], table.SIMs())
			return nil
		},
	}
}

func rulesEvalCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "eval [--file FILE | --table NAME] STATE...",
		Short: "Print the row and the action for the SIMs' states, main SIM first",
		Args:  cobra.RangeArgs(1, rules.MaxSIMs),
	}
	path := cmd.Flags().StringP("file", "f", "", "the table's `FILE` (default: the built-in table for that many SIMs, or with --url or $TWINSCP_URL the node's live one)")
	live := cmd.Flags().String("table", "", "ask a running node for its table `NAME`")
	caller := cmd.Flags().String("caller", "", "the `CALLER`: a number, withheld, foreign or group (default: somebody at home whom no row names)")
	at := cmd.Flags().String("at", "", "the `TIME` of the call, as in 22:30, \"Sat 22:30\" or \"2026-12-24 22:30\" (default: now)")
	country := cmd.Flags().String("country-code", "44", "the home country's `CODE`, which says who is foreign; a node uses its own")
	cmd.MarkFlagsMutuallyExclusive("file", "table")
	text := func(w io.Writer, e console.Evaluation) { fmt.Fprintln(w, e.Text) }
	return online(cmd, func(c *client, args []string) error {
		if *live != "" || *path == "" && c.named() {
			return show(c, get(ruleTables.path(cmp.Or(*live, defaultTable(len(args))), "/eval"), url.Values{"states": {strings.Join(args, ",")}, "caller": {*caller}, "at": {*at}}), text)
		}
		table, err := tableFor(*path, len(args))
		if err != nil {
			return err
		}
		d, err := preview.Evaluate(table, &policy.Settings{Plan: numbering.PlanOf(*country)}, preview.Question{States: args, Caller: *caller, At: *at}, time.Now())
		if err != nil {
			return err
		}
		return printAs(c, console.Evaluation{Row: d.Row, Text: d.String()}, text)
	})
}

func tableFor(path string, sims int) (*rules.Table, error) {
	if path != "" {
		return sheet.ReadFile(path, rules.Read)
	}
	tables, err := node.BuiltInTables()
	return tables[defaultTable(sims)], err
}

// defaultTable names the table of a group that has so many SIMs, and names none.
func defaultTable(sims int) string {
	return (&subscriber.Group{SIMs: make([]subscriber.SIM, sims)}).TableName()
}
