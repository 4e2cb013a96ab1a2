package trace

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// samples lets a tape hold a message as its difference from an earlier one of the same size and direction.
// One call's messages are another's but for a few IDs and digits, so little is left of them.
// A sample is set once, on the loop, and may then be read off it.
type samples [2][maxSampled + 1][]byte

const (
	word = 8
	// maxSampled is the longest message whose offsets fit an octet. A longer one is held as it is.
	maxSampled = 256
	// samplesLast is how many tapes share samples, so that an odd one does no lasting harm.
	samplesLast = 4096
)

func sampled(size int) bool { return size >= word && size <= maxSampled }

// pack appends a length, an offset and the octets of each run that differs from the sample, and then a zero.
func (s *samples) pack(dst, data []byte, direction byte) []byte {
	if !sampled(len(data)) {
		return append(dst, data...)
	}
	sample := s[direction][len(data)]
	if sample == nil {
		sample = slices.Clone(data)
		s[direction][len(data)] = sample
	}
	le := binary.LittleEndian
	for next := 0; next < len(data); next += word {
		at := min(next, len(data)-word)
		w := le.Uint64(data[at:])
		if differs := w ^ le.Uint64(sample[at:]); differs != 0 {
			before, after := bits.TrailingZeros64(differs)/8, bits.LeadingZeros64(differs)/8
			dst = le.AppendUint64(append(dst, byte(word-before-after), byte(at+before)), w>>(8*before))
			dst = dst[:len(dst)-before-after]
		}
	}
	return append(dst, 0)
}

// unpack is the reverse of pack.
func (s *samples) unpack(src []byte, size int, direction byte) (data, rest []byte) {
	if !sampled(size) {
		return src[:size], src[size:]
	}
	for data = slices.Clone(s[direction][size]); src[0] != 0; {
		src = src[2+copy(data[src[1]:], src[2:2+src[0]]):]
	}
	return data, src[1:]
}
