package test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	. "twinscp/internal/ss7/ss7test"
	"twinscp/internal/testenv"
)

// boot is the init of a user-mode Linux, whose kernel has SCTP even if the host's lacks it. It has no network but its own loopback.
const boot = `#!/bin/sh
export PATH=/usr/sbin:/usr/bin:/sbin:/bin
cd "$(dirname "$0")"
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mkdir -p lib/modules
ln -s "/usr/lib/uml/modules/$(uname -r)" lib/modules/
modprobe -d . sctp
echo none > /proc/sys/net/sctp/cookie_hmac_alg
ip link set lo up
ip address add 127.0.0.2/8 dev lo
await() { : >> "$2"; timeout 60 tail -f -n +1 "$2" | grep -q "$1"; } # no polling, since each new process is costly here
dumpcap -q -i lo -f sctp -w sctp.pcapng 2> dumpcap.log &
capturing=$!
await File: dumpcap.log
. ./script
sleep 1
kill $capturing
wait $capturing
sync
echo o > /proc/sysrq-trigger
sleep 60
`

// inLinux runs a shell script under user-mode Linux, and returns a function that reads the files that it left.
func inLinux(t *testing.T, script string) (path func(name string) string) {
	t.Helper()
	kernel, dir := testenv.Tool(t, "linux.uml"), t.TempDir()
	for _, tool := range []string{"modprobe", "ip", "dumpcap"} {
		testenv.Tool(t, tool)
	}
	path = func(name string) string { return filepath.Join(dir, name) }
	script = strings.NewReplacer("TWINSCP ", binary+" ", "CONFIGS", shipped(t, "")).Replace(script)
	Must(t, os.WriteFile(path("init"), []byte(boot), 0o700))
	Must(t, os.WriteFile(path("script"), []byte(script), 0o600))
	t.Cleanup(func() {
		logs, _ := filepath.Glob(path("*.log"))
		for _, log := range logs {
			if t.Failed() {
				t.Logf("%s:\n%s", filepath.Base(log), read(t, log))
			}
		}
	})
	spawn(t, nil, "timeout", "-s", "KILL", "240", kernel, "mem=512M", "rootfstype=hostfs", "rootflags=/", "rw", "init="+path("init"),
		"con=null", "con0=null,fd:1", "quiet", "uml_dir="+dir, "initcall_blacklist=raid6_select_algo").wait() // timing RAID would be half of the boot
	return path
}

func TestThroughOsmoSTPOverSCTP(t *testing.T) {
	emulates(t)
	testenv.Tool(t, "osmo-stp")
	path := inLinux(t, `
osmo-stp -c CONFIGS/osmo-stp.cfg > stp.log 2>&1 &
TWINSCP serve --config CONFIGS/scp-sctp.yaml 2> scp.log &
scp=$!
await "link active" scp.log
TWINSCP lab network --sctp --connect 127.0.0.1:2905 --bind 127.0.0.1:2907 --routing-context 2 forwarding-follows second-sim-answers > lab.log 2>&1
kill $scp
wait $scp
echo "status $?" >> scp.log`)
	contains(t, read(t, path("lab.log")), "answered by SIM 2", "2 of 2 as expected")
	contains(t, read(t, path("scp.log")), "status 0")

	capture := path("sctp.pcapng")
	from := func(filter, field string) map[string]bool {
		values := map[string]bool{}
		for _, v := range strings.FieldsFunc(tshark(t, capture, "-Y", "sctp.srcport == 2906 && "+filter, "-T", "fields", "-e", field), func(r rune) bool { return r == ',' || r == '\n' }) {
			values[v] = true
		}
		return values
	}
	Equal(t, from("m3ua", "sctp.data_payload_proto_id"), map[string]bool{"3": true})
	Equal(t, from("sctp.chunk_type == 1", "sctp.parameter_ipv4_address"), map[string]bool{"127.0.0.1": true, "127.0.0.2": true})
	streams := from("all m3ua.message_class == 1", "sctp.data_sid")
	if streams["0x0000"] || len(streams) < 2 {
		t.Errorf("data used the streams %v, want several and never 0", streams)
	}
	Equal(t, from("m3ua && all m3ua.message_class != 1", "sctp.data_sid"), map[string]bool{"0x0000": true})
	Equal(t, from("(_ws.malformed || m3ua.message_class == 0)", "frame.number"), nil)
	contains(t, start(t, "decode", capture).succeed(), "moveLeg", "anyTimeModification")
}

func TestRegisteringARoutingKeyWithOsmoSTP(t *testing.T) {
	emulates(t)
	testenv.Tool(t, "osmo-stp")
	path := inLinux(t, `
osmo-stp -c CONFIGS/osmo-stp-register.cfg > stp.log 2>&1 &
export TWINSCP_LINKS="[{transport: sctp, connect: '127.0.0.1:2905', remote_point_code: 200, register: true}]"
TWINSCP serve --config CONFIGS/scp.yaml 2> scp.log &
await "link active" scp.log
TWINSCP lab network --sctp --connect 127.0.0.1:2905 --bind 127.0.0.1:2907 --routing-context 2 one-sim-busy > lab.log 2>&1`)
	contains(t, read(t, path("lab.log")), "1 of 1 as expected")
	Equal(t, tshark(t, path("sctp.pcapng"), "-Y", "m3ua.message_class == 9", "-T", "fields", "-e", "m3ua.dpc_pc", "-e", "m3ua.registration_status"), "100\t\n\t0\n")
}

func TestListeningOnSCTPAndLosingAPath(t *testing.T) {
	emulates(t)
	path := inLinux(t, `
cd /proc/sys/net/sctp; echo 100 > rto_min; echo 100 > rto_initial; echo 200 > rto_max; echo 100 > hb_interval; cd - > /dev/null
export TWINSCP_LINKS="[{transport: sctp, listen: ['127.0.0.1:2905', '127.0.0.2:2905'], remote_point_code: 200}]"
TWINSCP serve --config CONFIGS/scp.yaml 2> scp.log &
await serving scp.log
# The lab is held after its first call, so that the path is gone before the second however slowly ip starts.
sh -c 'echo $$; exec TWINSCP lab network --sctp --connect 127.0.0.2:2905,127.0.0.1:2905 --bind 127.0.0.1:2907 one-sim-busy second-sim-answers' 2>&1 | {
	read -r lab
	while read -r line; do
		case $line in *one-sim-busy*) kill -STOP $lab; ip route replace unreachable 127.0.0.2 table local; kill -CONT $lab; esac
		echo "$line"
	done
} > lab.log`)
	contains(t, read(t, path("lab.log")), "2 of 2 as expected")
	Equal(t, strings.Count(read(t, path("scp.log")), "link active"), 1)
	paths := func(filter string) []string {
		return strings.Fields(tshark(t, path("sctp.pcapng"), "-Y", "sctp.srcport == 2907 && "+filter, "-T", "fields", "-e", "ip.dst"))
	}
	Equal(t, slices.Contains(paths("m3ua"), "127.0.0.2"), true) // not always for the first call: one late acknowledgement moves SCTP to the other path
	calls := paths("camel.local == 0")
	Equal(t, calls[len(calls)-1], "127.0.0.1")
}

func TestAKernelWithoutSCTPIsNamed(t *testing.T) {
	computes(t)
	if hasSCTP() {
		t.Skip("this kernel has SCTP")
	}
	start(t, "serve", "--config", shipped(t, "scp-sctp.yaml")).fail("this kernel has no SCTP", "modprobe sctp", "user-mode Linux")
}

func hasSCTP() bool {
	const protocolSCTP = 132
	fd, err := syscall.Socket(syscall.AF_INET, syscall.SOCK_STREAM, protocolSCTP)
	return err == nil && syscall.Close(fd) == nil
}
