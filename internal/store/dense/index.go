package dense

import (
	"iter"
	"slices"
)

// Index leads from a key to the numbers that were added under it. To save memory it keeps only 28 bits of the
// key's hash, so now and then it also gives a number of another key, and the caller must check. The zero Index is empty.
type Index struct{ buckets [4096]bucket }

// bucket has its entries in the order that they came in.
type bucket struct {
	tags   []uint16
	values []uint64
}

func (x *Index) bucket(key uint64) (_ *bucket, tag uint16) {
	hash := hashOf(key)
	return &x.buckets[hash%uint64(len(x.buckets))], uint16(hash >> 48)
}

// Add puts a value under a key, beside any that it has.
func (x *Index) Add(key, value uint64) {
	b, tag := x.bucket(key)
	b.tags, b.values = append(withRoom(b.tags), tag), append(withRoom(b.values), value)
}

// withRoom grows a full slice by less than append would.
func withRoom[T uint16 | uint64](s []T) []T {
	if len(s) < cap(s) {
		return s
	}
	return append(slices.Grow([]T(nil), len(s)+len(s)/8+1), s...)
}

// Remove undoes one Add.
func (x *Index) Remove(key, value uint64) {
	b, tag := x.bucket(key)
	for i, t := range b.tags {
		if t == tag && b.values[i] == value {
			b.tags, b.values = slices.Delete(b.tags, i, i+1), slices.Delete(b.values, i, i+1)
			return
		}
	}
}

// Candidates yields the values that may be the key's, the latest first.
func (x *Index) Candidates(key uint64) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		b, tag := x.bucket(key)
		for i, t := range slices.Backward(b.tags) {
			if t == tag && !yield(b.values[i]) {
				return
			}
		}
	}
}
