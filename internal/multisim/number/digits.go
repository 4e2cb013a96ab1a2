package number

import (
	"slices"
	"strings"
)

// Alphabets give the character of each of the 16 values of a digit.
const (
	// Signals are the address signals of a global title (Q.713 3.4.2.3.1).
	Signals = "0123456789abcdef"
	// TBCD is the alphabet of MAP and the radio interface (TS 29.002 TBCD-STRING).
	TBCD = "0123456789*#abcf"
)

// AppendBCD packs two digits into each octet, the first in the low half.
// A character outside the alphabet is left out.
func AppendBCD(dst []byte, digits, alphabet string, filler byte) []byte {
	for ; len(digits) > 1 && digits[0]-'0' <= 9 && digits[1]-'0' <= 9; digits = digits[2:] {
		dst = append(dst, digits[1]<<4|digits[0]&0x0f)
	}
	low := true
	for i := range len(digits) {
		value := int(digits[i] - '0')
		if value > 9 {
			if value = strings.IndexByte(alphabet, digits[i]); value < 0 {
				continue
			}
		}
		if low {
			dst = append(dst, filler<<4|byte(value))
		} else {
			dst[len(dst)-1] = byte(value)<<4 | dst[len(dst)-1]&0x0f
		}
		low = !low
	}
	return dst
}

// ParseBCD unpacks digits up to the first 0xF, which is both MAP's filler and
// ISUP's end-of-pulsing signal. If odd, the last half octet is filler.
func ParseBCD(packed []byte, alphabet string, odd bool) string {
	return string(UnpackBCD(make([]byte, 0, 32), packed, alphabet, odd))
}

// UnpackBCD is like [ParseBCD], but appends the digits to dst.
func UnpackBCD(dst, packed []byte, alphabet string, odd bool) []byte {
	for i, octet := range packed {
		if octet&0x0f == 0x0f {
			break
		}
		if dst = append(dst, alphabet[octet&0x0f]); octet>>4 == 0x0f || odd && i == len(packed)-1 {
			break
		}
		dst = append(dst, alphabet[octet>>4])
	}
	return dst
}

const planE164 = 1

// AppendISUP appends the layout that Q.763 gives to called, calling, original and redirecting numbers.
func (n Number) AppendISUP(dst []byte) []byte {
	plan := byte(planE164)
	if n.Presentation == NotAvailable {
		plan = 0
	}
	dst = append(dst, byte(len(n.Digits))<<7|byte(n.Nature), plan<<4|byte(n.Presentation)<<2|byte(n.Screening))
	return AppendBCD(dst, n.Digits, TBCD, 0)
}

// ParseISUP is the reverse of AppendISUP. Anything too short for the two indicator octets is no number.
func ParseISUP(b []byte) Number {
	if len(b) < 2 {
		return Number{}
	}
	return Number{
		Digits:       ParseBCD(b[2:], TBCD, b[0]&0x80 != 0),
		Nature:       Nature(b[0] & 0x7f),
		Presentation: Presentation(b[1] >> 2 & 3),
		Screening:    Screening(b[1] & 3),
	}
}

// natures is indexed by MAP's nature of address.
var natures = [8]Nature{Unknown, International, National, NetworkSpecific, Subscriber, Unknown, Unknown, Unknown}

// AppendMAP appends an AddressString (TS 29.002), which is also the layout of a called party BCD number (TS 24.008 10.5.4.7).
func (n Number) AppendMAP(dst []byte) []byte {
	nature := max(0, slices.Index(natures[:], n.Nature))
	return AppendBCD(append(dst, 0x80|byte(nature)<<4|planE164), n.Digits, TBCD, 0xf)
}

// ParseMAP is the reverse of AppendMAP.
func ParseMAP(b []byte) Number {
	if len(b) == 0 {
		return Number{}
	}
	return Number{Digits: ParseBCD(b[1:], TBCD, false), Nature: natures[b[0]>>4&7]}
}
