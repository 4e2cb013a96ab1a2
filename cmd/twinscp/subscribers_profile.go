package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/spf13/cobra"

	"twinscp/internal/console"
	"twinscp/internal/multisim/ss"
	"twinscp/internal/multisim/subscriber"
)

// profileEdit is the flags of "subscribers profile".
type profileEdit struct {
	forward, bar, unbar []string
	basicService        string
	noReplyTime         int
}

func profileCommand() *cobra.Command {
	var e profileEdit
	cmd := &cobra.Command{
		Use: "profile NUMBER", Short: "Print a group's forwardings and barrings, or change them on all its SIMs", Args: cobra.ExactArgs(1),
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&e.forward, "forward", nil, "forward always, busy, no-reply or not-reachable to a number, or switch that off: `WHEN=NUMBER|off`")
	flags.IntVar(&e.noReplyTime, "no-reply-time", 0, "the `SECONDS` before --forward no-reply")
	flags.StringArrayVar(&e.bar, "bar", nil, "bar these `CALLS`: outgoing, international, international-except-home, incoming or incoming-when-roaming")
	flags.StringArrayVar(&e.unbar, "unbar", nil, "lift the barring of these `CALLS`")
	flags.StringVar(&e.basicService, "for", "speech", "the `SERVICE` that the changes are for: speech, fax, data, SMS or all")
	return online(cmd, func(c *client, args []string) error {
		changes, err := e.choices()
		if err != nil {
			return err
		}
		r := get(groupPath(args[0], "/profile"), nil)
		if len(changes) > 0 {
			body, _ := json.Marshal(console.Profile{Settings: changes}) // plain values cannot fail
			r.method, r.body = http.MethodPost, bytes.NewReader(body)
		}
		return show(c, r, printChoices)
	})
}

func (e *profileEdit) choices() (all []subscriber.Choice, err error) {
	timed := e.noReplyTime == 0
	for _, text := range e.forward {
		name, to, _ := strings.Cut(text, "=")
		code, err := subscriber.ParseService(name, ss.AllForwarding.Members()...)
		if err != nil || to == "" {
			return nil, fmt.Errorf("--forward: %w", cmp.Or(err, fmt.Errorf("expected %s=NUMBER or %[1]s=off", name)))
		}
		choice := subscriber.Choice{Service: name, For: e.basicService}
		if !strings.EqualFold(to, "off") {
			choice.Active, choice.To = true, to
		}
		if code == ss.CFNRy {
			choice.NoReplyTime, timed = e.noReplyTime, true
		}
		all = append(all, choice)
	}
	if !timed {
		return nil, errors.New("--no-reply-time goes with --forward no-reply=NUMBER")
	}
	for i, name := range append(e.bar, e.unbar...) {
		if _, err := subscriber.ParseService(name, ss.AllBarring.Members()...); err != nil {
			return nil, err
		}
		all = append(all, subscriber.Choice{Service: name, For: e.basicService, Active: i < len(e.bar)})
	}
	return all, nil
}

func printChoices(w io.Writer, p console.Profile) {
	if len(p.Settings) == 0 {
		fmt.Fprintln(w, "No forwarding or barring is set.")
	}
	for _, c := range p.Settings {
		fmt.Fprintln(w, c)
	}
}
