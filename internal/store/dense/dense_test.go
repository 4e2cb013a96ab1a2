package dense

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	. "twinscp/internal/ss7/ss7test"
)

func TestAMapAgreesWithGosOwn(t *testing.T) {
	random, m, model := rand.New(rand.NewPCG(1, 2)), NewMap[string](64), map[uint64]string{}
	for range 100_000 {
		key, value := random.Uint64N(20_000)<<(4*random.UintN(2)), strings.Repeat(string(rune('a'+random.IntN(26))), random.IntN(3)*random.IntN(150))
		if got, old := m.Get(key), m.Set(key, value); got != model[key] || old != got {
			t.Fatalf("key %d had %q and then %q, and not %q", key, got, old, model[key])
		}
		if model[key] = value; value == "" {
			delete(model, key)
		}
	}
	all := map[uint64]string{}
	for part := range m.Parts() {
		maps.Insert(all, m.Part(part))
	}
	Equal(t, []bool{maps.Equal(all, model), m.Len() == len(model)}, []bool{true, true})
}

func TestAMapDoesNotKeepWhatWasReplacedOrRemoved(t *testing.T) {
	m := NewMap[string](64)
	for key := range uint64(200_000) {
		m.Set(key, "a value that is removed at once")
		m.Set(key, "")
	}
	for i := range m.parts {
		if p := &m.parts[i]; cap(p.log) > 200 || len(p.slots) > 10 {
			t.Fatalf("an empty part has %d octets and %d slots", cap(p.log), len(p.slots))
		}
	}
}

func TestAnIndexFindsEveryKeyAndFewOthers(t *testing.T) {
	const count = 100_000
	x, candidates := new(Index), 0
	for key := range uint64(count) {
		x.Add(key, ^key)
	}
	for key := uint64(0); key < count; key += 2 {
		x.Remove(key, ^key)
	}
	for key := range uint64(count) {
		found := slices.Collect(x.Candidates(key))
		if candidates += len(found); slices.Contains(found, ^key) != (key%2 == 1) {
			t.Fatalf("key %d leads to %v", key, found)
		}
	}
	if candidates > count/2+count/100 {
		t.Errorf("%d keys have %d candidates", count/2, candidates)
	}
}

func TestAKeyThatWasAddedTwiceKeepsTheOtherValue(t *testing.T) {
	for leaves, stays := range map[uint64]uint64{1: 2, 2: 1} {
		x := new(Index)
		x.Add(7, 1)
		x.Add(7, 2)
		Equal(t, slices.Collect(x.Candidates(7)), []uint64{2, 1})
		x.Remove(7, leaves)
		Equal(t, slices.Collect(x.Candidates(7)), []uint64{stays})
	}
}
