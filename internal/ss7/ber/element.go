package ber

import (
	"errors"
	"fmt"
	"iter"
)

// MaxSize is the longest input that is read.
const MaxSize = 1 << 16

// Unmarshaler is a type that reads itself from an element. It reports faults
// through the element, and copies the bytes that it keeps.
type Unmarshaler interface {
	UnmarshalBER(Element)
}

// Error says which field is wrong, and where.
type Error struct {
	Field  string
	Offset int
	Err    error
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s at offset %d %v", e.Field, e.Offset, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

var (
	errTrailing       = errors.New("is followed by stray octets")
	errTooLong        = errors.New("is longer than 65536 octets")
	errNotConstructed = errors.New("is primitive, want constructed")
	errMissing        = errors.New("is missing")
	errEmpty          = errors.New("is empty")
)

// Unmarshal reads the one element in data into v.
func Unmarshal(data []byte, v Unmarshaler) error {
	var d Decoder
	v.UnmarshalBER(d.Root(data))
	return d.Err()
}

// Decoder holds the input and its first fault. Reads after a fault are safe,
// so a type checks for errors once, at the end.
type Decoder struct {
	data  []byte
	err   error
	notes map[int32]note // set only by Describe
}

// Root starts on data, which must hold exactly one element.
func (d *Decoder) Root(data []byte) Element {
	d.data, d.err = data[:min(len(data), MaxSize)], nil
	id, s, err := scan(d.data, 0, 0)
	e := Element{d, id, s}
	switch {
	case len(data) > MaxSize:
		err = errTooLong
	case err == nil && int(e.next) != len(data):
		err = errTrailing
	}
	if err != nil {
		e.fail("the value", err)
	}
	return e
}

// Err returns the first fault, an [*Error].
func (d *Decoder) Err() error { return d.err }

// Element is one tag, length and value. Every read takes the field's ASN.1
// name, for error messages and for [Describe].
type Element struct {
	d *Decoder
	identifier
	span
}

func (e Element) fail(name string, err error) {
	if e.d.err == nil {
		e.d.err = &Error{name, int(e.start), err}
	}
}

// Fail records a fault that only the caller can see. The reason continues a sentence that starts with the name.
func (e Element) Fail(name, reason string) { e.fail(name, errors.New(reason)) }

// Unexpected records that the element's tag is none that the type allows.
func (e Element) Unexpected(name string) {
	e.fail(name, fmt.Errorf("has the unexpected tag %v", e.Tag))
}

// Failed reports whether the decoder has met a fault.
func (e Element) Failed() bool { return e.d.err != nil }

// Try runs read and returns its fault, which the decoder then forgets.
func (e Element) Try(read func()) error {
	outer := e.d.err
	e.d.err = nil
	read()
	err := e.d.err
	e.d.err = outer
	return err
}

// Raw returns the whole element, without copying it.
func (e Element) Raw() []byte { return e.d.data[e.start:e.next] }

// Expect returns e, and records a fault unless it has the tag.
func (e Element) Expect(name string, tag Tag) Element {
	if e.Tag != tag {
		e.Unexpected(name)
	}
	return e
}

// Fields yields the elements inside a constructed one.
func (e Element) Fields(name string) iter.Seq[Element] {
	return func(yield func(Element) bool) { e.each(name, yield) }
}

// Optional reads the field with the tag, if there is one.
func (e Element) Optional(name string, tag Tag, read func(Element)) {
	for f := range e.Fields(name) {
		if f.Tag == tag {
			read(f)
		}
	}
}

// each keeps the iterators small enough to be inlined, so that a loop over them allocates nothing.
func (e Element) each(name string, yield func(Element) bool) {
	for at := e.enter(name); at < e.to; {
		f := e.fieldAt(at, name)
		if at = f.next; !yield(f) {
			return
		}
	}
}

// Sequence is Fields for an untagged SEQUENCE.
func (e Element) Sequence(name string) iter.Seq[Element] {
	return func(yield func(Element) bool) { e.Expect(name, Sequence).each(name, yield) }
}

// First returns the first element inside: the value under an explicit tag, or the alternative of a tagged CHOICE.
func (e Element) First(name string) Element {
	return e.fieldAt(e.enter(name), name)
}

// Field returns the mandatory field with the tag.
func (e Element) Field(name string, tag Tag) Element {
	for at := e.from; e.Constructed && at < e.to; {
		id, s, err := scan(e.d.data[:e.to], int(at), e.depth+1)
		if at = s.next; err == nil && id.Tag == tag {
			return Element{e.d, id, s}
		}
	}
	return e.missing(name)
}

// Mandatory is Field for an untagged SEQUENCE of which only that one field is wanted.
func (e Element) Mandatory(sequence, name string, tag Tag) Element {
	e.Expect(sequence, Sequence).name(sequence)
	return e.Field(name, tag)
}

func (e Element) missing(name string) Element {
	e.fail(name, errMissing)
	return Element{e.d, identifier{}, span{start: e.to, from: e.to, to: e.to, next: e.to}}
}

// Cursor reads fields in order, for types whose tags alone do not tell them apart.
type Cursor struct {
	parent Element
	at     int32
}

// Cursor starts at the first element inside e.
func (e Element) Cursor(name string) Cursor { return Cursor{e, e.enter(name)} }

// enter returns where the first element inside e starts.
func (e Element) enter(name string) int32 {
	if e.name(name); !e.Constructed {
		e.fail(name, errNotConstructed)
		return e.to
	}
	return e.from
}

// fieldAt returns an element inside e, which is mandatory.
func (e Element) fieldAt(at int32, name string) Element {
	if at >= e.to {
		return e.missing(name)
	}
	id, s, err := scan(e.d.data[:e.to], int(at), e.depth+1)
	f := Element{e.d, id, s}
	if err != nil {
		f.fail("an element of "+name, err)
	}
	return f
}

// More reports whether an element is left.
func (c *Cursor) More() bool { return c.at < c.parent.to }

// Next returns the next element, which is mandatory.
func (c *Cursor) Next(name string) Element {
	f := c.parent.fieldAt(c.at, name)
	c.at = f.next
	return f
}
