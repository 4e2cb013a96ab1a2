package config

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"unicode/utf16"

	"twinscp/internal/multisim/subscriber"
	"twinscp/internal/steering/ota"
	"twinscp/internal/store"
)

const (
	maxFileBytes = 1 << 20
	maxLinks     = 64
)

// ReadFile reads a small file that a person wrote.
func ReadFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxFileBytes+1))
	if len(data) > maxFileBytes {
		return nil, fmt.Errorf("%s is larger than the limit of 1 MiB", path)
	}
	return data, err
}

// Load reads a configuration file, with TWINSCP_* variables over it. The error lists every problem and its place.
func Load(path string) (Config, error) {
	c := Default()
	data, err := ReadFile(path)
	if err != nil {
		return c, err
	}
	c.Node.NationalPrefix, c.Node.InternationalPrefix = countrysOwn, countrysOwn
	d := Parse(path, data, &c)
	d.Override("TWINSCP", os.LookupEnv, &c)
	c.Node.fillPrefixes()
	if err := d.Err(); err != nil {
		return c, err
	}
	if strings.EqualFold(c.Redis.URL, store.Embedded) {
		c.Redis.URL = store.Embedded
	}
	c.resolve(filepath.Dir(path))
	c.check(d.Fail)
	return c, d.Err()
}

// resolve makes the paths in the file relative to the file.
func (c *Config) resolve(dir string) {
	beside := func(path string) string {
		if path != "" && !filepath.IsAbs(path) {
			path = filepath.Join(dir, path)
		}
		return credential(dir, path)
	}
	c.Subscribers, c.HTTP.TLS.Cert, c.HTTP.TLS.Key = beside(c.Subscribers), beside(c.HTTP.TLS.Cert), beside(c.HTTP.TLS.Key)
	c.SIP.TLS.Cert, c.SIP.TLS.Key, c.SIP.TLS.CA = beside(c.SIP.TLS.Cert), beside(c.SIP.TLS.Key), beside(c.SIP.TLS.CA)
	c.Redis.PasswordFile = beside(c.Redis.PasswordFile)
	for i := range c.HTTP.Tokens {
		c.HTTP.Tokens[i].TokenFile = beside(c.HTTP.Tokens[i].TokenFile)
	}
	for name, path := range c.Tables {
		c.Tables[name] = beside(path)
	}
	c.Steering.Keys, c.Redis.Dir = beside(c.Steering.Keys), beside(c.Redis.Dir)
	for name, path := range c.Steering.Tables {
		c.Steering.Tables[name] = beside(path)
	}
}

// reporter records a problem with a key.
type reporter func(key string, err error)

func (fail reporter) unless(ok bool, key, problem string) {
	if !ok {
		fail(key, errors.New(problem))
	}
}

func (fail reporter) on(key string, err error) {
	if err != nil {
		fail(key, err)
	}
}

// check looks at what no single value shows.
func (c *Config) check(fail reporter) {
	fail.unless(c.Node.PointCode != nil, "node.point_code", "missing, expected the SCP's own point code")
	fail.unless(c.Node.GlobalTitle != "", "node.global_title", "missing, expected the SCP's own international number")
	fail.unless(c.Node.CountryCode != "" && len(c.Node.CountryCode) <= 3, "node.country_code", "expected the home country's code, of 1 to 3 digits")
	fail.unless(strings.EqualFold(c.Node.Variant, "itu"), "node.variant", "expected itu: ANSI and other national variants of SS7 are not supported")
	fail.unless(c.Node.Zone() != nil, "node.time_zone", fmt.Sprintf("expected a zone such as Europe/London or UTC, with its capitals, got %q", c.Node.TimeZone))
	fail.unless((len(c.Links) > 0 || c.SIP.On()) && len(c.Links) <= maxLinks, "links", fmt.Sprintf("expected 1 to %d links, or none with sip.listen", maxLinks))
	names := map[string]bool{}
	for i := range c.Links {
		key, link := fmt.Sprintf("links[%d]", i), &c.Links[i]
		if link.Name == "" {
			link.Name = "link-" + strconv.Itoa(i+1)
		}
		fail.unless(!names[link.Name], key+".name", "another link has this name")
		names[link.Name] = true
		link.check(key, fail)
	}
	for i, prefix := range c.HLR.Trusted {
		fail.unless(prefix != "", fmt.Sprintf("hlr.trusted[%d]", i), "expected digits: an empty prefix would trust everyone")
	}
	fail.unless(!c.Copies() || c.NoHLR() || len(c.HLR.Trusted) > 0 || c.HLR.PointCode != nil && c.HLR.GlobalTitle == "", "sync.mode",
		"copy needs hlr.trusted, or an HLR that is reached by hlr.point_code alone: otherwise no change could be reported")
	fail.unless(c.Call.KeepAlive < c.Call.Tssf, "call.keep_alive", "expected less than call.tssf")
	if c.Call.DefaultForwarding != "" {
		_, err := subscriber.ParseNumber(c.Call.DefaultForwarding, c.Node.Plan())
		fail.on("call.default_forwarding", err)
	}
	for i, prefix := range c.Call.PremiumRate {
		fail.unless(prefix != "" && prefix[0] != '0', fmt.Sprintf("call.premium_rate[%d]", i), "expected the start of an international number, such as 449")
	}
	err := store.CheckURL(c.Redis.URL)
	if fail.on("redis.url", err); err == nil && c.Redis.PasswordFile != "" {
		fail.on("redis.password_file", c.Redis.readPassword())
	}
	c.HTTP.check(fail)
	c.checkMessaging(fail)
	c.SIP.check(fail)
	if s := c.Steering; s.Enabled {
		fail.unless(s.HLR != "" && s.HLR != c.Node.GlobalTitle, "steering.hlr", "expected the title that reaches the HLR itself")
		fail.unless(s.Keys != "", "steering.keys", "missing, expected the file with the cards' keys")
		fail.unless(s.RestartText != "" && len(utf16.Encode([]rune(s.RestartText))) <= ota.MaxText, "steering.restart_text", "expected 1 to 70 characters")
	}
	for name := range c.Tables {
		fail.on("tables."+name, subscriber.CheckTableName(name))
	}
}

func (l *Link) check(key string, fail reporter) {
	listens := len(l.Listen) > 0
	fail.unless(listens != (len(l.Connect) > 0), key, "expected either connect or listen")
	fail.unless(l.RemotePointCode != nil, key+".remote_point_code", "missing, expected the peer's point code")
	fail.unless(listens || len(l.Peers) == 0, key+".peers", "expected only with listen")
	fail.unless(!listens || len(l.Bind) == 0, key+".bind", "expected only with connect")
	fail.unless(!listens || !l.Register, key+".register", "expected only with connect")
	fail.unless(listens || l.Exchange == "", key+".exchange", "expected only with listen: a connecting link works with either")
	for name, addresses := range map[string][]string{"connect": l.Connect, "listen": l.Listen, "bind": l.Bind} {
		fail.unless(len(addresses) < 2 || l.Transport == "sctp", key+"."+name, "expected one address: only SCTP is multi-homed")
		for _, address := range addresses {
			fail.on(key+"."+name, checkAddress(address))
			fail.unless(portOf(address) == portOf(addresses[0]), key+"."+name, "expected one port, since the addresses are one endpoint")
		}
	}
	for _, address := range l.Listen {
		fail.unless(checkAddress(address) != nil || IsLoopback(address) || len(l.Peers) > 0, key+".peers", "missing, expected the addresses that may connect to "+address)
	}
}

func (r *Redis) readPassword() error {
	content, err := ReadFile(r.PasswordFile)
	if err != nil {
		return err
	}
	password := strings.TrimRight(string(content), "\r\n") // blanks may be a part of it
	if password == "" || strings.Contains(password, "\n") {
		return errors.New("expected one line, with the password")
	}
	r.URL, err = store.WithPassword(r.URL, password)
	return err
}

const minToken = 16

func (h *HTTP) check(fail reporter) {
	fail.on("http.listen", checkAddress(h.Listen))
	fail.unless(checkAddress(h.Listen) != nil || IsLoopback(h.Listen) || len(h.Tokens) > 0, "http.listen", "expected a loopback address, or http.tokens to guard another")
	fail.unless((h.TLS.Cert == "") == (h.TLS.Key == ""), "http.tls", "expected both cert and key")
	seen := map[string]bool{}
	for i := range h.Tokens {
		key, t := fmt.Sprintf("http.tokens[%d]", i), &h.Tokens[i]
		fail.unless(t.Name != "" && t.Role != "" && (t.Token == "") != (t.TokenFile == ""), key, "expected name, role, and either token or token_file")
		if t.TokenFile != "" {
			secret, err := ReadFile(t.TokenFile)
			if err != nil {
				fail(key+".token_file", err)
				continue
			}
			t.Token = strings.TrimSpace(string(secret))
		}
		fail.unless(len(t.Token) >= minToken && !seen[t.Token], key, fmt.Sprintf("expected a token of at least %d characters that no other has", minToken))
		seen[t.Token] = true
	}
}

func portOf(address string) string { return address[strings.LastIndex(address, ":")+1:] }

func checkAddress(address string) error {
	_, port, err := net.SplitHostPort(address)
	if _, badPort := strconv.ParseUint(port, 10, 16); err != nil || badPort != nil {
		return fmt.Errorf("expected a host and a port, such as 127.0.0.1:2905, got %q", address)
	}
	return nil
}

// IsLoopback reports whether only this machine can reach host:port.
func IsLoopback(address string) bool {
	host, _, _ := net.SplitHostPort(address)
	ip, _ := netip.ParseAddr(host)
	return host == "localhost" || ip.IsLoopback()
}
