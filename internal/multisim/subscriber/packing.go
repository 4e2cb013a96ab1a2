package subscriber

import (
	"encoding/binary"
	"strings"

	"twinscp/internal/multisim/number"
)

// appendText writes a size, and then the text. The size's lowest bit says that the text is digits, two to the octet.
func appendText[T ~string](dst []byte, text T) []byte {
	if !number.Decimal(string(text)) {
		return append(binary.AppendUvarint(dst, uint64(len(text))<<1), text...)
	}
	dst = binary.AppendUvarint(dst, uint64(len(text))<<1|1)
	for ; len(text) > 1; text = text[2:] {
		dst = append(dst, text[0]<<4|text[1]&0x0f)
	}
	if len(text) == 1 {
		dst = append(dst, text[0]<<4)
	}
	return dst
}

func flag(set bool, bit byte) byte {
	if set {
		return bit
	}
	return 0
}

// unpacker reads from the front of a string.
type unpacker string

func (u *unpacker) take(n int) (front string) {
	front, *u = string((*u)[:n]), (*u)[n:]
	return front
}

func (u *unpacker) octet() byte { return u.take(1)[0] }

func (u *unpacker) uvarint() (v uint64) {
	for shift := 0; ; shift += 7 {
		octet := u.octet()
		if v |= uint64(octet&0x7f) << shift; octet < 0x80 {
			return v
		}
	}
}

// packedText is what appendText wrote. Passing over one costs no memory.
type packedText struct {
	octets string
	digits int // 0 if the octets are the text itself
}

func (u *unpacker) text() packedText {
	size := int(u.uvarint())
	if size&1 == 0 {
		return packedText{octets: u.take(size >> 1)}
	}
	return packedText{u.take((size>>1 + 1) / 2), size >> 1}
}

// in returns the text, with its digits at the end of room, so that many texts can share one allocation.
func (t packedText) in(room *strings.Builder) string {
	if t.digits == 0 {
		return t.octets
	}
	from, digits := room.Len(), make([]byte, 0, 16)
	for _, octet := range []byte(t.octets) {
		digits = append(digits, '0'+octet>>4, '0'+octet&0x0f)
	}
	room.Write(digits[:t.digits])
	return room.String()[from:]
}

func (t packedText) String() string { return t.in(new(strings.Builder)) }
