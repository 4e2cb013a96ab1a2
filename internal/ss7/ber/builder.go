package ber

import (
	"math/bits"
	"slices"
)

// Marshaler is a type that writes itself as one element, or as nothing if it has no value.
type Marshaler interface {
	MarshalBER(*Builder)
}

// Marshal returns the encoding of v.
func Marshal(v Marshaler) []byte {
	var b Builder
	v.MarshalBER(&b)
	return b.Bytes
}

// Builder appends elements to Bytes, and works out nested lengths.
type Builder struct {
	Bytes []byte
}

// Constructed writes an element whose contents are what fields writes.
func (b *Builder) Constructed(tag Tag, fields func()) {
	from := len(b.Bytes) + 2
	if lead, ok := tag.octet(); ok {
		b.Bytes = append(b.Bytes, lead|constructedBit, 0)
	} else {
		from = b.open(tag, constructedBit)
	}
	if fields(); len(b.Bytes)-from < more {
		b.Bytes[from-1] = byte(len(b.Bytes) - from)
	} else {
		b.close(from)
	}
}

// Append writes a primitive element whose contents are what content appends.
func (b *Builder) Append(tag Tag, content func([]byte) []byte) {
	from := b.open(tag, 0)
	b.Bytes = content(b.Bytes)
	b.close(from)
}

// Octets writes a primitive element.
func (b *Builder) Octets(tag Tag, content ...byte) {
	if lead, ok := tag.octet(); ok && len(content) < more {
		b.Bytes = append(append(b.Bytes, lead, byte(len(content))), content...)
		return
	}
	from := b.open(tag, 0)
	b.Bytes = append(b.Bytes, content...)
	b.close(from)
}

// Raw writes elements that are already encoded.
func (b *Builder) Raw(encoded []byte) { b.Bytes = append(b.Bytes, encoded...) }

// Flag writes an optional NULL.
func (b *Builder) Flag(tag Tag, present bool) {
	if present {
		b.Octets(tag)
	}
}

// Bool writes a BOOLEAN.
func (b *Builder) Bool(tag Tag, v bool) {
	var octet byte
	if v {
		octet = 0xff
	}
	b.Octets(tag, octet)
}

// Int writes an INTEGER or ENUMERATED in the fewest octets (8.3.2).
func (b *Builder) Int(tag Tag, v int64) {
	if lead, ok := tag.octet(); ok && v == int64(int8(v)) {
		b.Bytes = append(b.Bytes, lead, 1, byte(v))
		return
	}
	from := b.open(tag, 0)
	for shift := bits.Len64(uint64(v^v>>63)) / 8 * 8; shift >= 0; shift -= 8 {
		b.Bytes = append(b.Bytes, byte(v>>shift))
	}
	b.close(from)
}

// Bits writes a BIT STRING of at least minSize bits, with named bit n taken from 1<<n.
func (b *Builder) Bits(tag Tag, v uint32, minSize int) {
	size := max(minSize, bits.Len32(v))
	from := b.open(tag, 0)
	b.Bytes = append(b.Bytes, byte(-size&7))
	for at := 0; at < size; at += 8 {
		b.Bytes = append(b.Bytes, bits.Reverse8(byte(v>>at)))
	}
	b.close(from)
}

// OID writes an OBJECT IDENTIFIER.
func (b *Builder) OID(o OID) { b.Octets(ObjectIdentifier, []byte(o)...) }

// octet returns the tag if it fits one octet. Nearly all do, and have a short length too, so the builder has short cuts for that.
func (t Tag) octet() (_ byte, fits bool) {
	return byte(t>>30)<<6 | byte(t), t.Number() < highTagNumber
}

// open writes the tag and room for a short length, and returns where the contents start.
func (b *Builder) open(tag Tag, form byte) int {
	if lead, ok := tag.octet(); ok {
		b.Bytes = append(b.Bytes, lead|form, 0)
		return len(b.Bytes)
	}
	lead, number := byte(tag>>30)<<6|form, tag.Number()
	b.Bytes = append(b.Bytes, lead|highTagNumber)
	for shift := (bits.Len32(number) - 1) / 7 * 7; shift > 0; shift -= 7 {
		b.Bytes = append(b.Bytes, more|byte(number>>shift))
	}
	b.Bytes = append(b.Bytes, byte(number)&^more, 0)
	return len(b.Bytes)
}

func (b *Builder) close(from int) {
	length := len(b.Bytes) - from
	if length < more {
		b.Bytes[from-1] = byte(length)
		return
	}
	long := [...]byte{byte(length >> 24), byte(length >> 16), byte(length >> 8), byte(length)}
	size := (bits.Len(uint(length)) + 7) / 8
	b.Bytes[from-1] = more | byte(size)
	b.Bytes = slices.Insert(b.Bytes, from, long[len(long)-size:]...)
}
