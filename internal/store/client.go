package store

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"
)

const dialTimeout = 2 * time.Second

// CheckURL says what is wrong with the address of a store.
func CheckURL(address string) error {
	if address == Embedded {
		return nil
	}
	_, err := parseURL(address)
	return err
}

// parseURL returns the way to make the client that a URL asks for: of one server, of Sentinel or of a cluster.
func parseURL(address string) (connect func() connection, err error) {
	scheme, rest, _ := strings.Cut(address, "://")
	scheme, kind, _ := strings.Cut(scheme, "+")
	plain := scheme + "://" + rest
	parse := map[string]func(string) (func() connection, error){"": single, "sentinel": sentinel, "cluster": cluster}[kind]
	if err = cmp.Or(checkShape(address), checkShape(plain)); err == nil && parse == nil {
		err = errors.New("only +sentinel or +cluster may follow the scheme")
	} else if err == nil {
		if connect, err = parse(plain); err != nil {
			err = unquoted(err)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("expected %s, or a URL such as redis://127.0.0.1:6379/0 (%w)", Embedded, err)
	}
	return connect, nil
}

func single(address string) (func() connection, error) {
	o, err := redis.ParseURL(address)
	if err != nil {
		return nil, err
	}
	o.ContextTimeoutEnabled, o.DialerRetries, o.DialTimeout = true, 1, cmp.Or(o.DialTimeout, dialTimeout)
	return func() connection { return redis.NewClient(o) }, nil
}

func sentinel(address string) (func() connection, error) {
	o, err := redis.ParseFailoverURL(address)
	if err != nil {
		return nil, err
	}
	if o.MasterName == "" {
		return nil, errNoMaster
	}
	o.ContextTimeoutEnabled, o.DialerRetries, o.DialTimeout = true, 1, cmp.Or(o.DialTimeout, dialTimeout)
	verifyEachHost(o.TLSConfig)
	return func() connection { return redis.NewFailoverClient(o) }, nil
}

func cluster(address string) (func() connection, error) {
	o, err := redis.ParseClusterURL(address)
	if err != nil {
		return nil, err
	}
	o.ContextTimeoutEnabled, o.DialerRetries, o.DialTimeout = true, 1, cmp.Or(o.DialTimeout, dialTimeout)
	o.ClusterStateReloadInterval = cmp.Or(o.ClusterStateReloadInterval, time.Second) // a dead master sends no redirection
	verifyEachHost(o.TLSConfig)
	return func() connection { return redis.NewClusterClient(o) }, nil
}

// verifyEachHost checks a server's certificate against its own address, and not that of the URL's first host.
func verifyEachHost(c *tls.Config) {
	if c != nil {
		c.ServerName = ""
	}
}
