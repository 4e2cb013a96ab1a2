package store

import (
	"context"
	"fmt"
	"iter"
	"maps"
	"slices"
	"sync"
	"time"

	"twinscp/internal/fault"
	"twinscp/internal/loop"
	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/subscriber"
	"twinscp/internal/store/dense"
	"twinscp/rules"
)

// Faults that a Mirror reports.
const (
	FaultAway    fault.Kind = "store_away"
	FaultDamaged fault.Kind = "store_damaged_value"
)

const (
	refreshInterval = 200 * time.Millisecond
	// parts keeps each change short: even of ten million groups, it copies ten thousand at most.
	parts = 1024
)

// Mirror holds in memory all that calls need, so that no call waits for Redis or fails without it.
// The tables that it returns are shared, and must not be changed. It is safe for concurrent use.
type Mirror struct {
	store     *Store
	faults    *fault.Log
	observer  Observer    // or nil
	followers []*follower // the shards of profiles, the tables, and then the groups that name them

	mu               sync.RWMutex
	tables, steering map[string]*Version
	groups           *dense.Map[subscriber.PackedGroup]
	profiles         [Shards]*dense.Map[subscriber.PackedProfile]
	sims             dense.Index // from an IMSI or an own number to the shared one. While an import moves a SIM, two groups may have it
}

// NewMirror returns an empty mirror. Refresh fills it.
func NewMirror(s *Store, faults *fault.Log) *Mirror {
	m := &Mirror{store: s, faults: faults, tables: map[string]*Version{}, steering: map[string]*Version{}, groups: dense.NewMap[subscriber.PackedGroup](parts)}
	for i := range shards {
		m.profiles[i] = dense.NewMap[subscriber.PackedProfile](parts / Shards)
		m.followers = append(m.followers, &follower{table: shards[i].profiles, apply: m.applyProfile, fields: numbersOf(&m.mu, m.profiles[i])})
	}
	m.followers = append(m.followers, m.followVersions(tables, m.tables), m.followVersions(steeringTables, m.steering))
	m.followers = append(m.followers, &follower{table: groups, apply: m.applyGroup, fields: numbersOf(&m.mu, m.groups)})
	return m
}

// Refresh brings the mirror up to date.
func (m *Mirror) Refresh(ctx context.Context) error { return m.refresh(ctx, m.followers) }

// RefreshDirectory brings the tables and the groups up to date.
func (m *Mirror) RefreshDirectory(ctx context.Context) error {
	return m.refresh(ctx, m.followers[Shards:])
}

func (m *Mirror) refresh(ctx context.Context, followers []*follower) error {
	for _, f := range followers {
		if err := f.catchUp(ctx, m.store); err != nil {
			return err
		}
	}
	return nil
}

// RefreshProfile brings one group's profile up to date, so that a node's next call sees what it has just saved.
func (m *Mirror) RefreshProfile(ctx context.Context, shared number.E164) error {
	return m.followers[ShardOf(shared)].catchUp(ctx, m.store)
}

// Follow refreshes the mirror five times a second, until ctx ends.
func (m *Mirror) Follow(ctx context.Context) {
	for range loop.Ticks(ctx, refreshInterval) {
		if err := m.Refresh(ctx); err != nil && ctx.Err() == nil {
			m.faults.Report(FaultOf(err), fmt.Errorf("calls go on from memory: %w", err))
		}
	}
}

// Group returns the group with the shared number, or nil.
func (m *Mirror) Group(shared number.E164) *subscriber.Group {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return m.groups.Get(keyOf(shared)).Unpack()
}

// Groups yields every group, in no order. It holds no lock while the caller works, so calls never wait for it.
func (m *Mirror) Groups() iter.Seq[*subscriber.Group] {
	return func(yield func(*subscriber.Group) bool) {
		for _, g := range entriesOf(&m.mu, m.groups) {
			if !yield(g.Unpack()) {
				return
			}
		}
	}
}

// GroupOf returns the group that has a SIM, and the SIM's position, or nil. The MSISDN counts only without an IMSI.
func (m *Mirror) GroupOf(imsi number.IMSI, msisdn number.E164) (*subscriber.Group, int) {
	key, isIt := keyOf(imsi), func(s subscriber.SIM) bool { return s.IMSI == imsi }
	if imsi == "" {
		key, isIt = keyOf(msisdn), func(s subscriber.SIM) bool { return s.MSISDN == msisdn }
	}
	m.mu.RLock()
	defer m.mu.RUnlock()
	for _, shared := range slices.AppendSeq([]uint64{key}, m.sims.Candidates(key)) {
		if g := m.groups.Get(shared).Unpack(); g != nil && slices.ContainsFunc(g.SIMs, isIt) {
			return g, slices.IndexFunc(g.SIMs, isIt)
		}
	}
	return nil, 0
}

// Profile returns the group's profile, which is empty if it has not been read from the main SIM yet.
func (m *Mirror) Profile(shared number.E164) subscriber.PackedProfile {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return m.profiles[ShardOf(shared)].Get(keyOf(shared))
}

// Version returns the live version of a table, or nil.
func (m *Mirror) Version(name string) *Version {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return m.tables[name]
}

// Table returns the live version of a table and its number, or nil.
func (m *Mirror) Table(name string) (*rules.Table, int) {
	if v := m.Version(name); v != nil {
		return v.Table, v.Version
	}
	return nil, 0
}

// TableNames returns them in order.
func (m *Mirror) TableNames() []string { return m.namesOf(m.tables) }

func (m *Mirror) namesOf(live map[string]*Version) []string {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return slices.Sorted(maps.Keys(live))
}

func (m *Mirror) followVersions(t table, live map[string]*Version) *follower {
	return &follower{
		table: t, apply: func(name, value string) { m.applyVersion(live, name, value) },
		fields: func(yield func(string) bool) { slices.Values(m.namesOf(live))(yield) },
	}
}

func (m *Mirror) applyVersion(live map[string]*Version, name, value string) {
	v, err := decodeVersion(value)
	m.mu.Lock()
	defer m.mu.Unlock()
	switch {
	case value == "":
		delete(live, name)
	case err != nil:
		m.faults.Report(FaultDamaged, fmt.Errorf("table %s: %w", name, err))
	default:
		live[name] = v
	}
}

// Len returns the number of groups.
func (m *Mirror) Len() int {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return m.groups.Len()
}

func (m *Mirror) applyGroup(field, value string) {
	var g *subscriber.Group
	if value != "" {
		var err error
		if g, err = decodeGroup(value); err != nil {
			m.faults.Report(FaultDamaged, fmt.Errorf("group %s: %w", field, err))
			return
		}
	}
	if m.observer != nil {
		m.observer(number.E164(field), g)
	}
	var packed subscriber.PackedGroup
	shared := keyOf(field)
	if g != nil && shared != 0 {
		packed = g.Pack()
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if old := m.groups.Set(shared, packed); old != packed {
		index(old.Unpack(), shared, m.sims.Remove)
		index(g, shared, m.sims.Add)
	}
}

// index visits the keys of a group's SIMs, but not the shared number, which leads to the group by itself.
func index(g *subscriber.Group, shared uint64, visit func(key, shared uint64)) {
	if g == nil {
		return
	}
	for _, sim := range g.SIMs {
		if visit(keyOf(sim.IMSI), shared); keyOf(sim.MSISDN) != shared {
			visit(keyOf(sim.MSISDN), shared)
		}
	}
}

func (m *Mirror) applyProfile(field, value string) {
	var packed subscriber.PackedProfile // if it stays empty, calls read the profile from the HLR
	shared := number.E164(field)
	if value != "" && keyOf(shared) != 0 {
		if profile, err := subscriber.DecodeStanding(value); err != nil {
			m.faults.Report(FaultDamaged, fmt.Errorf("the profile of group %s: %w", field, err))
		} else {
			packed = profile.Pack()
		}
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.profiles[ShardOf(shared)].Set(keyOf(shared), packed)
}

// entriesOf holds the lock only while it copies a part. It yields once each entry that is there throughout.
func entriesOf[V ~string](mu *sync.RWMutex, m *dense.Map[V]) iter.Seq2[uint64, V] {
	return func(yield func(uint64, V) bool) {
		var keys []uint64
		var values []V
		for part := range m.Parts() {
			keys, values = keys[:0], values[:0]
			mu.RLock()
			for key, value := range m.Part(part) {
				keys, values = append(keys, key), append(values, value)
			}
			mu.RUnlock()
			for i, key := range keys {
				if !yield(key, values[i]) {
					return
				}
			}
		}
	}
}

func numbersOf[V ~string](mu *sync.RWMutex, m *dense.Map[V]) iter.Seq[string] {
	return func(yield func(string) bool) {
		for key := range entriesOf(mu, m) {
			if !yield(digitsOf(key)) {
				return
			}
		}
	}
}
