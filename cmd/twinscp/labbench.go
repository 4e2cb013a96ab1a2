package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"twinscp/internal/lab/bench"
)

func labBenchCommand() *cobra.Command {
	var o bench.Options
	var asJSON, overSIP bool
	var against string
	var rounds int
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Measure the SCP's CPU, delay and memory",
		Long: "Measure `twinscp serve` in a process of its own, and check every call's outcome. It needs Linux and redis-server.\nThe calls have " + bench.Mix + ".\n\n" +
			"With --sip, SIPp puts the same two-leg calls through twinscp and through Kamailio. That also needs the Debian packages sip-tester and kamailio.\n" +
			fmt.Sprintf("The defaults are then --groups %d and --phase %v.", sipDefaults.Groups, sipDefaults.Phase),
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if o.Groups < 10 || o.Groups > 10_000_000 || o.Rate < 1 || o.Phase < 100*time.Millisecond || o.Ringing < 0 || o.Soak < 0 {
				return errors.New("expected --groups from 10 to 10000000, a --rate of 1 or more, a --phase of 100ms or more, and nothing negative")
			}
			if o.Program, err = os.Executable(); err != nil {
				return err
			}
			o.Progress = func(line string) { fmt.Fprintln(cmd.ErrOrStderr(), line) }
			switch {
			case overSIP:
				return benchSIP(cmd, o, asJSON)
			case cmd.Flags().Changed("against"):
				return benchAgainst(cmd, o, against, rounds, asJSON)
			case cmd.Flags().Changed("rounds"):
				return errors.New("--rounds needs --against")
			}
			report, err := bench.Run(cmd.Context(), o)
			if err != nil {
				return err
			}
			return conclude(cmd.OutOrStdout(), asJSON, report, printBench, report.Failed, "to "+report.FirstFailure)
		},
	}
	flags := cmd.Flags()
	flags.BoolVar(&asJSON, "json", false, "print JSON")
	flags.BoolVar(&overSIP, "sip", false, "compare the CPU per SIP call, and the highest rate, with Kamailio's")
	flags.IntVar(&o.Groups, "groups", 100_000, "the number of groups")
	flags.Float64Var(&o.Rate, "rate", 1000, "calls a second, for the delay, the soak, and the CPU per SIP call")
	flags.DurationVar(&o.Phase, "phase", 5*time.Second, "the length of each measurement")
	flags.IntVar(&o.Ringing, "ringing", 0, "also measure the memory of `N` calls ringing at once")
	flags.BoolVar(&o.Overload, "overload", false, "also offer three times the capacity")
	flags.DurationVar(&o.Soak, "soak", 0, "also run calls for this long, and compare what the node holds before and after")
	flags.BoolVar(&o.Restart, "restart", false, "also share the calls with a second node, and restart that")
	flags.StringVar(&against, "against", "", "measure this build and another `BINARY` by turns, and print the ratios")
	flags.IntVar(&rounds, "rounds", 3, "how often --against measures each build")
	flags.StringVar(&o.Profile, "cpu-profile", "", "write the SCP's CPU profile to `FILE`: saturated, or with --sip at the --rate")
	for _, camelOnly := range []string{"ringing", "overload", "soak", "restart", "against", "rounds"} {
		cmd.MarkFlagsMutuallyExclusive("sip", camelOnly)
	}
	for _, notCompared := range []string{"overload", "soak", "restart", "cpu-profile"} {
		cmd.MarkFlagsMutuallyExclusive("against", notCompared)
	}
	return cmd
}

// conclude prints a report, and then fails if any of its calls did.
func conclude[R any](w io.Writer, asJSON bool, report R, printText func(io.Writer, R) error, failed int, first string) (err error) {
	if asJSON {
		err = json.NewEncoder(w).Encode(report)
	} else {
		err = printText(w, report)
	}
	if failed > 0 {
		return fmt.Errorf("%d calls failed, the first %s", failed, first)
	}
	return err
}

func printBench(w io.Writer, r *bench.Report) error {
	fmt.Fprintf(w, "%d groups of %s\n\n", r.Groups, r.Mix)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "\tcalls\tpassed\tfailed\tgood calls/s\tmessages/s\tµs/message\tµs/call\tcores\tstolen\tp50 ms\tp99 ms\t")
	names := []string{"fixed rate", "steady", "saturated", "ringing", "overload", "soak", "restart"}
	for i, p := range []bench.Phase{r.FixedRate, r.Steady, r.Saturated, r.Ringing, r.Overload, r.Soak, r.Restart} {
		if p.Calls > 0 {
			fmt.Fprintf(table, "%s\t%d\t%d\t%d\t%.0f\t%.0f\t%s\t%s\t%.2f\t%.2f\t%.1f\t%.1f\t\n",
				names[i], p.Calls, p.Passed, p.Failed, p.CallsPerSecond, p.MessagesPerSecond, measured(p.CPUPerMessage, 2), measured(p.CPUPerCall, 0), p.Cores, p.Stolen, p.P50, p.P99)
		}
	}
	err := table.Flush()
	fmt.Fprintf(w, "\nAn M3UA echo takes %.2f µs a message saturated, and %.2f steady.\n", r.FloorCPUPerMessage, r.SteadyFloor)
	fmt.Fprintf(w, "The SCP started in %.1f s, and had %.0f MB resident when saturated, and %.0f MB at most. Redis had %.0f MB.\n", r.StartSeconds, r.RSS, r.PeakRSS, r.RedisRSS)
	if r.Restart.Calls > 0 {
		fmt.Fprintf(w, "The second node was out of service for %.1f s.\n", r.RestartSeconds)
	}
	if r.Ringing.Calls > 0 {
		fmt.Fprintf(w, "With the calls ringing, its peak was %.0f MB.\n", r.RingingRSS)
	}
	if before, after := r.BeforeSoak, r.AfterSoak; r.Soak.Calls > 0 {
		fmt.Fprintf(w, "Before and after the soak: %.0f and %.0f goroutines, %.0f and %.0f dialogues, %.1f and %.1f MB of heap.\n",
			before.Goroutines, after.Goroutines, before.Dialogues, after.Dialogues, before.HeapMB, after.HeapMB)
	}
	return err
}

// measured shows a figure that was not taken as a dash.
func measured(figure float64, decimals int) string {
	if figure == 0 {
		return "-"
	}
	return fmt.Sprintf("%.*f", decimals, figure)
}

func benchAgainst(cmd *cobra.Command, o bench.Options, other string, rounds int, asJSON bool) error {
	if rounds < 1 || rounds > 100 {
		return errors.New("expected --rounds from 1 to 100")
	}
	path, err := filepath.Abs(other)
	if _, missing := exec.LookPath(path); missing != nil {
		path, err = exec.LookPath(other)
	}
	if err != nil {
		return fmt.Errorf("--against needs another build of twinscp: %w", err)
	}
	c, err := bench.Compare(cmd.Context(), o, path, rounds)
	if err != nil {
		return err
	}
	return conclude(cmd.OutOrStdout(), asJSON, c, func(w io.Writer, c *bench.Comparison) error {
		fmt.Fprintf(w, "%d groups of %s\n\n", o.Groups, bench.Mix)
		table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
		fmt.Fprintf(table, "median of %d\tthis\tother\tratio\tlowest\thighest\t\n", rounds)
		for _, f := range c.Figures {
			fmt.Fprintf(table, "%s\t%.2f\t%.2f\t%.2f\t%.2f\t%.2f\t\n", f.Name, f.This, f.Other, f.Ratio, f.Lowest, f.Highest)
		}
		return table.Flush()
	}, c.Failed, "to "+c.FirstFailure)
}

// sipDefaults has fewer groups, since each SIM must register first, and longer phases, since Linux counts each worker's CPU in steps of 10 ms.
var sipDefaults = bench.Options{Groups: 20_000, Phase: 10 * time.Second}

func benchSIP(cmd *cobra.Command, o bench.Options, asJSON bool) error {
	if !cmd.Flags().Changed("groups") {
		o.Groups = sipDefaults.Groups
	}
	if !cmd.Flags().Changed("phase") {
		o.Phase = sipDefaults.Phase
	}
	report, err := bench.RunSIP(cmd.Context(), o)
	if err != nil {
		return err
	}
	return conclude(cmd.OutOrStdout(), asJSON, report, printSIPBench, report.Failed, "through "+report.FirstFailure)
}

func printSIPBench(w io.Writer, r *bench.SIPReport) error {
	fmt.Fprintf(w, "%g calls a second to %d groups of two SIMs: both ring and one answers\n\n", r.Twinscp.Rate, r.Groups)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "\tcalls\tfailed\tretransmissions\tµs/call\tstolen\thighest calls/s\tand above that\t")
	names := []string{"twinscp", "Kamailio"}
	for i, p := range []bench.ProxyReport{r.Twinscp, r.Kamailio} {
		fmt.Fprintf(table, "%s\t%d\t%d\t%d\t%.0f\t%.2f\t%.0f\t%s\t\n", names[i], p.Calls, p.Failed, p.Retransmissions, p.CPUPerCall, p.Stolen, p.HighestRate, p.Limit)
	}
	err := table.Flush()
	if r.Ratio > 0 {
		fmt.Fprintf(w, "\ntwinscp takes %.2f times Kamailio's CPU per call. Its Redis takes another %.0f µs a call.\n", r.Ratio, r.Twinscp.RedisCPUPerCall)
		fmt.Fprintf(w, "With its TLSF memory allocator Kamailio takes %.0f µs a call, and twinscp %.2f times that.\n", r.KamailioTLSF.CPUPerCall, r.RatioToTLSF)
	} else {
		fmt.Fprintln(w, "\nThere were too few calls to compare their CPU: raise --rate or --phase.")
	}
	return err
}

// labEchoCommand is the bench's floor.
func labEchoCommand() *cobra.Command {
	return &cobra.Command{
		Use: "echo ADDRESS", Hidden: true, Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return bench.Echo(cmd.Context(), args[0], slog.Default())
		},
	}
}
