package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"twinscp/internal/lab/scenario"
	"twinscp/internal/loop"
	"twinscp/internal/node"
	"twinscp/internal/node/config"
)

func labNetworkCommand() *cobra.Command {
	var p playlist
	var site labSite
	var idle bool
	cmd := &cobra.Command{
		Use:   "network [FILE...]",
		Short: "Run the simulated network alone, for an SCP in another process",
		Long: "Run the simulated network alone, for the SCP of configs/scp.yaml, or with --config for your own. Once the link is active,\n" +
			"it plays the scenarios in real time and exits. Without any, it plays the worked example and stays up.\n" +
			"With --idle it places no call, and only answers the SCP, as `twinscp doctor` and `twinscp probe` need.",
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx, stay := cmd.Context(), len(args) == 0
			if idle && !stay {
				return fmt.Errorf("--idle plays nothing: leave it out to play %s", args[0])
			}
			if stay {
				args, p.ladders = []string{scenario.WorkedExample}, true
			}
			if err := site.read(cmd.Flags().Changed); err != nil {
				return err
			}
			all, err := site.scenarios(args)
			if err != nil {
				return err
			}
			log := node.NewLogger(cmd.ErrOrStderr(), config.Default().Log, false).Logger
			for _, s := range all {
				for _, setting := range site.misses(s) {
					log.Warn("the SCP lacks a setting that a scenario counts on", "scenario", s.Name, "setting", setting)
				}
			}
			net, err := site.Start(loop.New(), log, site.link)
			if err != nil {
				return err
			}
			defer net.Close()
			net.Loop.Do(func() {
				net.Provision(site.groups...)
				all[0].Prepare(net)
			})
			log.Info("waiting for the SCP", "address", net.Link.Status()[0].Address, "point_code", site.PointCode, "hlrs", site.HLRTitles)
			stage := scenario.RealTime(ctx, net)
			if !stage.Await(math.MaxInt64, net.Link.Active) {
				return nil
			}
			prepare := func(s *scenario.Scenario) {
				net.Loop.Do(func() {
					if site.copies(s) { // an SCP that has met an earlier run takes it that the HLRs remember, and does not ask again
						net.Watch(s.Group())
					}
					s.Prepare(net)
				})
			}
			if idle {
				prepare(all[0])
				<-ctx.Done()
				return nil
			}
			var playing string
			err = p.run(cmd, all, func(s *scenario.Scenario) (*scenario.Result, error) {
				playing = s.Name
				log.Info("playing", "scenario", s.Name, "group", s.Group().Number)
				prepare(s)
				return s.Play(stage), nil
			})
			switch stopped := errors.Is(err, context.Canceled); {
			case stay && (err == nil || stopped):
				<-ctx.Done()
				return nil
			case stopped:
				return fmt.Errorf("stopped before the end of %s", playing)
			}
			return err
		},
	}
	p.flags(cmd)
	site.flags(cmd)
	cmd.Flags().BoolVar(&idle, "idle", false, "place no call, and stay up with the SIMs as the worked example has them")
	cmd.MarkFlagsMutuallyExclusive("idle", "ladder")
	cmd.MarkFlagsMutuallyExclusive("idle", "pcap")
	return cmd
}
