// Package dense has tables for millions of entries. They keep them in a few thousand slices without pointers, so they
// take little memory and the garbage collector has nothing to scan. They grow a small part at a time, so no change takes long.
//
// They are not safe for concurrent change.
package dense

import (
	"encoding/binary"
	"hash/maphash"
	"iter"
	"math/bits"
)

var seed = maphash.MakeSeed()

func hashOf(key uint64) uint64 { return maphash.Comparable(seed, key) }

// Map leads from a number to a short string. The empty string stands for no entry.
type Map[V ~string] struct {
	parts []part
	len   int
}

// NewMap returns an empty map. A change may take as long as copying one of its parts, so each should get some thousand entries at most.
func NewMap[V ~string](parts int) *Map[V] { return &Map[V]{parts: make([]part, parts)} }

// Parts returns their number. A key never moves to another part.
func (m *Map[V]) Parts() int { return len(m.parts) }

func (m *Map[V]) partOf(hash uint64) *part { return &m.parts[uint32(hash)%uint32(len(m.parts))] }

// part is a log of entries, with an open hash table that finds the latest of each key.
type part struct {
	log   []byte   // a key, a size and a value, and so on
	slots []uint32 // a place in the log, counted from 1, under some bits of the key's hash
	place uint32   // the bits of a slot that hold the place
	taken int      // of the slots
}

// Len returns the number of entries.
func (m *Map[V]) Len() int { return m.len }

// Get returns a key's value.
func (m *Map[V]) Get(key uint64) V {
	hash := hashOf(key)
	_, value := m.partOf(hash).find(key, hash)
	return V(value)
}

// Set gives a key its value, and returns the one that it had.
func (m *Map[V]) Set(key uint64, value V) (old V) {
	hash := hashOf(key)
	p := m.partOf(hash)
	slot, found := p.find(key, hash)
	if old = V(found); old == value {
		return old
	}
	if size := sizeOf(len(value)); len(p.log)+size > cap(p.log) || 5*p.taken >= 4*len(p.slots) {
		p.rebuild(size)
		slot, _ = p.find(key, hash)
	}
	p.put(slot, key, hash, []byte(value))
	m.len += min(1, len(value)) - min(1, len(old))
	return old
}

// Part yields the entries of one part. The map must not change meanwhile.
func (m *Map[V]) Part(i int) iter.Seq2[uint64, V] {
	return func(yield func(uint64, V) bool) {
		for key, value := range m.parts[i].live {
			if !yield(key, V(value)) {
				return
			}
		}
	}
}

// find returns the key's slot, or the free one where it belongs.
func (p *part) find(key, hash uint64) (slot int, value []byte) {
	for slot = int(hash >> 32 * uint64(len(p.slots)) >> 32); len(p.slots) > 0 && p.slots[slot] != 0; {
		if (p.slots[slot]^uint32(hash))&^p.place == 0 { // which saves a visit to the log
			if found, value := p.entry(p.slots[slot]); found == key {
				return slot, value
			}
		}
		if slot++; slot == len(p.slots) {
			slot = 0
		}
	}
	return slot, nil
}

func (p *part) entry(slot uint32) (key uint64, value []byte) {
	rest := p.log[slot&p.place-1:]
	size, n := binary.Uvarint(rest[8:])
	return binary.LittleEndian.Uint64(rest), rest[8+n:][:size]
}

// sizeOf is at least what put takes for a value of a length.
func sizeOf(length int) int { return 8 + 1 + length/128 + length }

func (p *part) put(slot int, key, hash uint64, value []byte) {
	if p.slots[slot] == 0 {
		p.taken++
	}
	p.slots[slot] = uint32(hash)&^p.place | uint32(len(p.log)+1)
	p.log = append(binary.AppendUvarint(binary.LittleEndian.AppendUint64(p.log, key), uint64(len(value))), value...)
}

func (p *part) live(yield func(uint64, []byte) bool) {
	for _, slot := range p.slots {
		if slot == 0 {
			continue
		}
		if key, value := p.entry(slot); len(value) > 0 && !yield(key, value) {
			return
		}
	}
}

// rebuild drops what has been replaced or removed, and makes room for a fifth more and for one entry of a size.
func (p *part) rebuild(size int) {
	old, count := *p, 1
	for _, value := range old.live {
		count, size = count+1, size+sizeOf(len(value))
	}
	*p = part{log: make([]byte, 0, size+size/5), slots: make([]uint32, 4+8*count/5)}
	p.place = 1<<bits.Len(uint(cap(p.log))) - 1
	for key, value := range old.live {
		hash := hashOf(key)
		slot, _ := p.find(key, hash)
		p.put(slot, key, hash, value)
	}
}
