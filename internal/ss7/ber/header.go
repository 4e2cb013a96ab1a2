package ber

import "errors"

// MaxDepth is the deepest nesting that is read. CAP and MAP reach about 15.
const MaxDepth = 32

// Faults of structure.
var (
	ErrTruncated = errors.New("runs past the end of the data")
	ErrTooDeep   = errors.New("is nested more than 32 deep")
	errTag       = errors.New("has a tag number above 2^28")
	errLength    = errors.New("has a reserved length form")
	errPrimitive = errors.New("is primitive with an indefinite length")
)

// identifier and span describe one element. They are two structs because the compiler keeps none with over four fields in registers.
type identifier struct {
	Tag         Tag
	Constructed bool
	depth       uint8
}

// span places an element in the data.
type span struct {
	start    int32 // first octet of the tag
	from, to int32 // the contents
	next     int32 // first octet after the element
}

// scan reads the element at data[at]. When the contents are damaged it still
// takes what is there, because a damaged TCAP message is answered at the
// transaction ID inside it.
func scan(data []byte, at int, depth uint8) (identifier, span, error) {
	end := int32(len(data))
	id, s := identifier{depth: depth}, span{int32(at), end, end, end}
	if depth > MaxDepth {
		return id, s, ErrTooDeep
	}
	if len(data)-at < 2 {
		return id, s, ErrTruncated
	}

	lead := data[at]
	at++
	number := Tag(lead & highTagNumber)
	if number == highTagNumber { // 8.1.2.4
		number = 0
		for octet := byte(more); octet&more != 0; at++ {
			if at == len(data)-1 {
				return id, s, ErrTruncated
			}
			if number > maxTagNumber>>7 {
				return id, s, errTag
			}
			octet = data[at]
			number = number<<7 | Tag(octet&^more)
		}
	}
	id.Tag, id.Constructed = Tag(lead>>6)<<30|number, lead&constructedBit != 0

	length := int(data[at])
	at++
	switch {
	case length == more:
		s.from = int32(at)
		s, err := findEnd(data, id, s)
		return id, s, err
	case length == 0xff: // 8.1.3.5
		return id, s, errLength
	case length > more:
		size := length &^ more
		if size > len(data)-at {
			return id, s, ErrTruncated
		}
		length = 0
		for _, octet := range data[at : at+size] {
			length = min(length<<8|int(octet), len(data))
		}
		at += size
	}
	s.from = int32(at)
	if length > len(data)-at {
		return id, s, ErrTruncated
	}
	s.to = int32(at + length)
	s.next = s.to
	return id, s, nil
}

// findEnd walks the contents up to the end-of-contents octets (8.1.3.6).
func findEnd(data []byte, id identifier, s span) (span, error) {
	if !id.Constructed {
		return s, errPrimitive
	}
	for at := int(s.from); ; {
		if len(data)-at >= 2 && data[at] == 0 && data[at+1] == 0 {
			s.to, s.next = int32(at), int32(at+2)
			return s, nil
		}
		_, inner, err := scan(data, at, id.depth+1)
		if err != nil {
			return s, err
		}
		at = int(inner.next)
	}
}
