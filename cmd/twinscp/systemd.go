package main

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"

	"twinscp/internal/node/config"
)

// systemd tells the service manager how the node is. Without one it does nothing.
type systemd struct{ log *slog.Logger }

// notify sends states, and the line that "systemctl status" shows.
func (s systemd) notify(status string, states ...string) {
	states = append(states, "STATUS="+strings.ReplaceAll(status, "\n", "; "))
	if _, err := daemon.SdNotify(false, strings.Join(states, "\n")); err != nil {
		s.log.Warn("systemd was not told the node's state", "error", err)
	}
}

func (s systemd) starting(doing string) { s.notify("Starting: " + doing) }

func (s systemd) reloading() { s.notify("Reloading", daemon.SdNotifyReloading) }

// ready also ends a reload, whose error stays in the status until the next.
func (s systemd) ready(console string, reload error) {
	status := "Serving, with the console at " + console
	if reload != nil {
		status = "Serving as before, since the reload failed: " + reload.Error()
	}
	s.notify(status, daemon.SdNotifyReady)
}

// stopping asks for the time that calls get, which may be more than the unit allows.
func (s systemd) stopping(grace time.Duration) {
	const toClose = 30 * time.Second
	s.notify("Stopping: letting the calls being set up finish", daemon.SdNotifyStopping, fmt.Sprint("EXTEND_TIMEOUT_USEC=", (grace+toClose).Microseconds()))
}

// explainSandbox adds the cure to an error that comes from the unit's limits, and that root would not get from the same configuration.
func explainSandbox(err error, configFile string) error {
	if !config.GetsCredentials() {
		return err
	}
	_, aboutAFile := errors.AsType[*fs.PathError](err)
	switch {
	case errors.Is(err, syscall.EROFS):
		return fmt.Errorf("%w\nThe service can keep files only in its state folder, /var/lib/twinscp", err)
	case aboutAFile && errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("%w\nThe service does not run as root. If the file is a secret, put it in %s, name it in the configuration as %s/NAME, "+
			"and run \"systemctl restart twinscp\". Any other file must be readable by all, and lie outside /home and /root",
			err, filepath.Join(filepath.Dir(configFile), config.SecretsFolder), config.SecretsFolder)
	}
	return err
}
