package trace

import (
	"math/rand/v2"
	"slices"
	"testing"

	. "twinscp/internal/ss7/ss7test"
)

func TestSamplesGiveEveryMessageBack(t *testing.T) {
	random, s := rand.New(rand.NewPCG(1, 2)), new(samples)
	var packed []byte
	var sent [][]byte
	for i := range 20 * (maxSampled + 20) {
		data := make([]byte, i/20)
		for range random.IntN(1+len(data)) >> random.UintN(6) {
			data[random.IntN(len(data))] = byte(random.Uint32())
		}
		packed, sent = s.pack(packed, data, byte(i%2)), append(sent, slices.Clone(data))
		clear(data) // as the stack reuses its buffer
	}
	for i, want := range sent {
		var got []byte
		if got, packed = s.unpack(packed, len(want), byte(i%2)); !slices.Equal(got, want) {
			t.Fatalf("%x came back as %x", want, got)
		}
	}
	Equal(t, len(packed), 0)
}

func TestAMessageLikeItsSampleTakesOnlyItsDifference(t *testing.T) {
	s, data := new(samples), make([]byte, 100)
	s.pack(nil, data, 0)
	data[17], data[18] = 7, 8
	Equal(t, s.pack(nil, data, 0), []byte{2, 17, 7, 8, 0})
}
