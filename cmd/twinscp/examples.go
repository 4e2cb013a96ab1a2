package main

import (
	"strings"

	"github.com/spf13/cobra"
)

// examples has a line for each example in --help. It goes to the command that it runs.
const examples = `twinscp audit --limit 10
twinscp backup lab.backup
twinscp restore lab.backup --url http://127.0.0.1:8781
twinscp calls list 07700900100 --since 2h
twinscp calls list --outcome failed --json
twinscp calls show 4bf92f3577b34da6a3ce929d0e0e4736 --pcap call.pcap
twinscp calls follow --number 07700900100
twinscp calls watch 07700900100 --for 2h
twinscp calls watch 07700900100 --stop
twinscp completion bash > /etc/bash_completion.d/twinscp
twinscp completion fish > ~/.config/fish/completions/twinscp.fish
twinscp completion powershell > twinscp.ps1
twinscp completion zsh > ~/.zfunc/_twinscp
twinscp config check /etc/twinscp/scp.yaml
twinscp decode link.pcapng
twinscp decode 640d4901016c08a10602010102011f
twinscp doctor
twinscp doctor --number 07700900100
twinscp help rules import
twinscp init my-scp
twinscp lab
twinscp lab --listen 127.0.0.1:8781
twinscp lab run --ladder second-sim-answers
twinscp lab network --config scp.yaml one-sim-busy
twinscp lab bench --groups 1000000
twinscp lab bench --against ./twinscp-old --ringing 100000
twinscp lab register location-updating --ladder
twinscp lab fleet --devices 500 --seed 2
twinscp lab population --moves 1000
twinscp probe 07700900100
twinscp rules check table.csv
twinscp rules copy default night --comment "for the night shift"
twinscp rules create family --sims 4
twinscp rules create family family.xlsx
twinscp rules diff default --from 1 --to 2
twinscp rules eval Idle Idle NRc
twinscp rules eval --table default --at "Sat 22:30" Idle Busy NP
twinscp rules export default -o table.xlsx
twinscp rules history default
twinscp rules import default table.xlsx --base 1 --dry-run
twinscp rules import default table.xlsx --base 1 --comment "ring the watch too"
twinscp rules list
twinscp rules remove night --comment "no longer used"
twinscp rules rollback default --dry-run
twinscp rules rollback default --version 1 --yes
twinscp rules show default
twinscp serve --config scp.yaml
twinscp steering export networks -o networks.xlsx
twinscp steering history networks
twinscp steering import networks networks.xlsx --base 1
twinscp steering list
twinscp steering rollback networks --dry-run
twinscp steering show networks
twinscp subscribers add 07700900200 --sim 07700900200:001010000000200:phone --sim 07700900201:001010000000201:car
twinscp subscribers check --country-code 44 staff.xlsx > clean.csv
twinscp subscribers export -o subscribers.xlsx
twinscp subscribers import subscribers.xlsx --dry-run
twinscp subscribers list 0770090011
twinscp subscribers list --stuck
twinscp subscribers profile 07700900100 --forward no-reply=07700900022 --no-reply-time 15 --bar international
twinscp subscribers remove 07700900200
twinscp subscribers set 07700900100 --silence 2
twinscp subscribers show 07700900100
twinscp subscribers states 07700900100
twinscp subscribers sync 07700900100
twinscp version`

// addExamples gives each command its examples. One that only holds others shows the first example of each.
func addExamples(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for line := range strings.SplitSeq(examples, "\n") {
		cmd, _, err := root.Find(strings.Fields(line)[1:])
		cobra.CheckErr(err)
		if parent := cmd.Parent(); cmd.Example == "" && parent != root {
			appendExample(parent, line)
		}
		appendExample(cmd, line)
	}
}

func appendExample(cmd *cobra.Command, line string) {
	cmd.Example = strings.TrimPrefix(cmd.Example+"\n  "+line, "\n")
}
