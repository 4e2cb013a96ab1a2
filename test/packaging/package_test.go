// Package packaging builds the package and the tarball, and installs them under real systemd.
package packaging

import (
	"debug/buildinfo"
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/testenv"
)

const script = "../../.ci/package"

func command(t *testing.T, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Env = append(os.Environ(), "GOFLAGS=-buildvcs=false", "LC_ALL=C.UTF-8") // as it ships, whatever flags the tests run with
	return cmd
}

func output(t *testing.T, program string, args ...string) string {
	t.Helper()
	out, err := command(t, program, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s", program, strings.Join(args, " "), err, out)
	}
	return strings.TrimSpace(string(out))
}

// One test, since building takes longer than anything that is done with the result.
func TestThePackages(t *testing.T) {
	for _, tool := range []string{"nfpm", "dpkg", "man", "linux.uml", "taskset", "insmod", "systemctl", "deb-systemd-helper", "redis-server", "openssl", "curl"} {
		testenv.Tool(t, tool)
	}
	packages := t.TempDir()
	output(t, script, "--arch", runtime.GOARCH, "--version", "v1.2.0-rc1", packages)
	t.Run("contents", func(t *testing.T) { checkContents(t, packages) })
	t.Run("under systemd", func(t *testing.T) { liveUnderSystemd(t, packages) })
}

func checkContents(t *testing.T, packages string) {
	deb, root := filepath.Join(packages, "twinscp_1.2.0~rc1_"+runtime.GOARCH+".deb"), t.TempDir()
	Equal(t, output(t, "dpkg-deb", "--show", "--showformat", "${Version} ${Architecture}", deb), "1.2.0~rc1 "+runtime.GOARCH)
	Equal(t, output(t, "dpkg-deb", "--info", deb, "conffiles"), "/etc/twinscp/scp.yaml")
	output(t, "dpkg-deb", "--extract", deb, root)
	binary, share := filepath.Join(root, "usr/bin/twinscp"), filepath.Join(root, "usr/share")

	words := []string{"twinscp", "1.2.0~rc1", runtime.Version(), "linux/" + runtime.GOARCH}
	if _, err := os.Stat("../../.git"); err == nil {
		words = append(words, "commit", output(t, "git", "rev-parse", "HEAD"))
	}
	Equal(t, strings.TrimSuffix(output(t, binary, "version"), "+dirty"), strings.Join(words, " "))

	program, err := elf.Open(binary)
	Must(t, err)
	defer program.Close()
	for _, section := range []string{".interp", ".symtab", ".debug_info"} {
		if program.Section(section) != nil {
			t.Errorf("the binary has %s, and so is not static and stripped", section)
		}
	}
	built, err := buildinfo.ReadFile(binary)
	Must(t, err)
	if strings.Contains(built.String(), "md2man") {
		t.Error("the generator of man pages is in the binary")
	}

	contains(t, output(t, "man", "--manpath", filepath.Join(share, "man"), "twinscp-serve"), "--config", "TWINSCP_*", "1.2.0~rc1")
	contains(t, output(t, "bash", "-c", "source $0; complete -p twinscp", filepath.Join(share, "bash-completion/completions/twinscp")), "-F __start_twinscp")
	shipped := []string{"zsh/vendor-completions/_twinscp", "fish/vendor_completions.d/twinscp.fish", "man/man1/twinscp-rules-import.1.gz",
		"twinscp/alerts.yaml", "twinscp/dashboard.json", "doc/twinscp/README.md", "doc/twinscp/docs/install.md", "doc/twinscp/docs/../configs/scp.yaml"}
	for _, name := range shipped {
		_, err := os.Stat(filepath.Join(share, name))
		Must(t, err)
	}
}

func TestTheScriptRefusesBadArguments(t *testing.T) {
	for want, args := range map[string][]string{
		"usage: .ci/package":     {},
		`got "x86"`:              {"--arch=x86", t.TempDir()},
		`got "one point two"`:    {"--version", "one point two", t.TempDir()},
		"unknown option --debug": {"--debug", t.TempDir()},
	} {
		out, err := command(t, script, args...).CombinedOutput()
		ErrorContains(t, err, "exit status 2")
		contains(t, string(out), want)
	}
}
