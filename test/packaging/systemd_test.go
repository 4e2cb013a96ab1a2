package packaging

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	. "twinscp/internal/ss7/ss7test"
)

const (
	install = "dpkg --install /packages/*.deb"
	journal = "journalctl --unit twinscp --output cat"
	groups  = "curl --silent --fail-with-body http://127.0.0.1:8780/api/v1/groups" // in the guest, twinscp takes seconds to start
	aGroup  = "447700900130"                                                       // of the sample subscribers
)

// liveUnderSystemd follows one machine, so each step begins where the last has ended.
func liveUnderSystemd(t *testing.T, packages string) {
	earlier, err := os.ReadFile("testdata/earlier.service")
	Must(t, err)
	Must(t, os.WriteFile(filepath.Join(packages, "earlier.service"), earlier, 0o600))
	g := boot(t, packages)
	Equal(t, g.run("cat /proc/1/comm"), "systemd")
	g.fail("touch /packages/new", "Read-only file system")

	g.step("installing starts the service", installs)
	g.step("a restart keeps the data", restarts)
	g.step("a reload tells of a bad file", reloads)
	g.step("secrets that only root can read", takesSecrets)
	g.step("SCTP, SIP and backups in the sandbox", fitsTheSandbox)
	g.step("a start waits for Redis", waitsForRedis)
	g.step("an upgrade keeps the configuration and the data", upgrades)
	g.step("removing keeps the data, and purging deletes it", removes)
	g.step("the tarball", runsFromTheTarball)
	g.step("the package takes over from the earlier unit", takesOver)
}

func installs(g guest) {
	g.run(install)
	// Nothing here waits: the start has ended only once the node was ready.
	Equal(g.t, g.property("ActiveState"), "active")
	Equal(g.t, g.property("StatusText"), "Serving, with the console at http://127.0.0.1:8780")
	Equal(g.t, g.property("UnitFileState"), "enabled")
	Equal(g.t, g.run("stat -c %a /etc/twinscp/secrets; cp /etc/twinscp/scp.yaml /root"), "700")
	g.run("grep -E '^(Uid|Seccomp):' /proc/"+g.property("MainPID")+"/status", "Uid:\t"+g.property("UID"), "Seccomp:\t2")
	g.run("twinscp subscribers import /usr/share/twinscp/examples/subscribers.csv")
}

func restarts(g guest) {
	g.run("systemctl restart twinscp; "+groups, aGroup)
}

// configure gives the service the configuration that was installed, and variables over it. They count from its next start.
func (g guest) configure(variables ...string) {
	g.t.Helper()
	g.run("cp /root/scp.yaml /etc/twinscp; systemctl reset-failed; umask 077; cat > /etc/twinscp/environment <<'END'\n" + strings.Join(variables, "\n") + "\nEND")
}

func reloads(g guest) {
	pid := g.property("MainPID")
	g.fail("echo 'call: {ring_time: never}' >> /etc/twinscp/scp.yaml; systemctl reload twinscp")
	g.run("systemctl status twinscp --lines 0", "active (running)", "the reload failed", "call.ring_time: expected a time")
	g.run("sed -i s/never/25s/ /etc/twinscp/scp.yaml; systemctl reload twinscp")
	contains(g.t, g.property("StatusText"), "Serving, with the console")
	g.await(journal, "changed=[call.ring_time]")
	Equal(g.t, g.property("MainPID"), pid)
}

func takesSecrets(g guest) {
	const list = "curl --silent --fail-with-body --oauth2-bearer a-token-of-some-length --cacert /etc/twinscp/secrets/tls/cert.pem https://127.0.0.1:8780/api/v1/groups"
	g.fail(`umask 077; cd /etc/twinscp; echo a-token-of-some-length > ops-token
		sed -i 's/# tokens:/tokens:/; s,secrets/ops-token,ops-token,' scp.yaml; systemctl restart twinscp`)
	g.run("systemctl stop twinscp") // or it keeps trying
	g.await(journal, "/etc/twinscp/ops-token: permission denied\nThe service does not run as root. If the file is a secret, put it in /etc/twinscp/secrets")

	g.run(`umask 077; cd /etc/twinscp; mv ops-token secrets; mkdir secrets/tls
		openssl req -x509 -config /dev/null -newkey ed25519 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout secrets/tls/key.pem -out secrets/tls/cert.pem
		sed -i 's,ops-token,secrets/&,; s,# tls: .*,tls: {cert: secrets/tls/cert.pem\, key: /etc/twinscp/secrets/tls/key.pem},' scp.yaml
		systemctl reset-failed; systemctl restart twinscp`)
	g.run(list, aGroup)

	g.run("echo a-token-of-that-length > /etc/twinscp/secrets/ops-token; systemctl reload twinscp")
	g.await(journal, "a changed secret needs a restart")
	g.run(list, aGroup)
	g.run("systemctl restart twinscp")
	g.fail(list, "a valid token is needed")
}

func fitsTheSandbox(g guest) {
	g.configure("TWINSCP_SIP_LISTEN=127.0.0.1:5060", // and two links, which lead to each other
		`TWINSCP_LINKS="[{transport: sctp, listen: '127.0.0.1:2905', remote_point_code: 100}, {transport: sctp, connect: '127.0.0.1:2905', remote_point_code: 100}]"`)
	g.run("systemctl restart twinscp")
	g.await(journal, `msg="link active" link=link-2`)
	g.run("twinscp backup /root/backup", "Saved 4 groups")
	for _, transport := range []string{"udp", "tcp"} {
		g.run(`exec 3<> /dev/`+transport+`/127.0.0.1/5060
			printf '%s\r\n' 'OPTIONS sip:127.0.0.1:5060 SIP/2.0' 'Via: SIP/2.0/`+strings.ToUpper(transport)+` 127.0.0.1:5062;rport;branch=z9hG4bK`+transport+`' \
				'From: <sip:test@127.0.0.1>;tag=1' 'To: <sip:127.0.0.1>' 'Call-ID: `+transport+`' 'CSeq: 1 OPTIONS' 'Content-Length: 0' '' > /root/options
			cat /root/options >&3; timeout 60 head -c 14 <&3`, "SIP/2.0 200 OK")
	}
}

func waitsForRedis(g guest) {
	g.configure("TWINSCP_REDIS_URL=redis://127.0.0.1:6379", "TWINSCP_REDIS_PASSWORD_FILE=secrets/redis-password")
	Equal(g.t, g.property("TimeoutStartUSec"), "infinity")
	begin := func() {
		g.run("systemctl restart --no-block twinscp")
		g.await("systemctl status twinscp --lines 0", "Starting: waiting for the store")
		Equal(g.t, g.property("ActiveState"), "activating")
	}
	g.run("umask 077; echo hunter2 > /etc/twinscp/secrets/redis-password")
	begin()
	g.run("systemctl stop twinscp")
	Equal(g.t, g.property("ActiveState"), "inactive") // and not failed
	begin()
	g.run("systemd-run --unit redis redis-server --bind 127.0.0.1 --save '' --requirepass hunter2; systemctl start twinscp")
	g.run("redis-cli --no-auth-warning --pass hunter2 --scan; systemctl stop twinscp; systemctl stop redis", "twinscp:")
}

func upgrades(g guest) {
	g.configure()
	g.run("systemctl disable twinscp; DPKG_MAINTSCRIPT_PACKAGE=twinscp /var/lib/dpkg/info/twinscp.postinst configure 1.1.0")
	Equal(g.t, g.property("UnitFileState")+" "+g.property("ActiveState"), "disabled inactive")

	g.run("echo '# my own' >> /etc/twinscp/scp.yaml; systemctl enable --now twinscp")
	pid := g.property("MainPID")
	g.run(install, "over (1.2.0~rc1)")
	if g.property("MainPID") == pid {
		g.t.Fatal("the old program is still running")
	}
	g.run("cat /etc/twinscp/scp.yaml; "+groups, aGroup, "# my own")
}

func removes(g guest) {
	g.run("dpkg --remove twinscp")
	Equal(g.t, g.property("LoadState")+" "+g.property("ActiveState"), "not-found inactive")
	g.run("ls /var/lib/twinscp/store.db /etc/twinscp/scp.yaml; test ! -e /usr/bin/twinscp")
	g.run("dpkg --purge twinscp")
	Equal(g.t, g.run("find /var/lib /etc/systemd /etc/twinscp/scp.yaml -name '*twinscp*' -o -name scp.yaml 2> /dev/null || true"), "")
	g.run("ls /etc/twinscp/secrets/ops-token; rm -r /etc/twinscp")
}

// runsFromTheTarball follows the manual.
func runsFromTheTarball(g guest) {
	page, err := os.ReadFile("../../docs/install.md")
	Must(g.t, err)
	commands := regexp.MustCompile("(?s)```sh\n(sudo tar .*?)```").FindSubmatch(page)
	if commands == nil {
		g.t.Fatal("docs/install.md unpacks no tarball")
	}
	g.run("cd /packages\n" + strings.NewReplacer("sudo ", "", "dist/", "").Replace(string(commands[1])))
	Equal(g.t, g.run("readlink /proc/"+g.property("MainPID")+"/exe; stat -c %a /etc/twinscp /etc/twinscp/secrets"), "/usr/local/bin/twinscp\n755\n700")
	g.run("twinscp subscribers import /usr/local/share/twinscp/examples/subscribers.csv")
}

func takesOver(g guest) {
	g.run(`rm /usr/local/lib/systemd/system/twinscp.service; install -m 644 /packages/earlier.service /etc/systemd/system/twinscp.service
		echo '# my own' >> /etc/twinscp/scp.yaml; systemctl reenable twinscp; systemctl restart twinscp`)
	pid := g.property("MainPID")
	said := g.run("dpkg --force-confold --install /packages/*.deb", "systemd still runs /usr/local/bin/twinscp")
	Equal(g.t, g.property("MainPID"), pid)

	g.run(strings.Join(regexp.MustCompile(`(?m)^  (rm|systemctl) .*`).FindAllString(said, -1), "\n"))
	Equal(g.t, g.run("readlink /proc/"+g.property("MainPID")+"/exe /etc/systemd/system/multi-user.target.wants/twinscp.service | sed s,^/lib,/usr/lib,"),
		"/usr/bin/twinscp\n/usr/lib/systemd/system/twinscp.service")
	g.run("cat /etc/twinscp/scp.yaml; "+groups, aGroup, "# my own")
}
