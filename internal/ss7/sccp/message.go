// Package sccp is the connectionless part of ITU SCCP. Clause numbers are those of Q.713.
//
// [Message] is the codec. [Endpoint] adds segmentation, returned messages and subsystem tests.
package sccp

import (
	"errors"
	"fmt"
)

// Type is a message type (2.1).
type Type uint8

// The connectionless messages.
const (
	UDT   Type = 0x09
	UDTS  Type = 0x0a
	XUDT  Type = 0x11
	XUDTS Type = 0x12
)

func (t Type) extended() bool { return t == XUDT || t == XUDTS }

// Returned reports whether the message is one that could not be delivered.
func (t Type) Returned() bool { return t == UDTS || t == XUDTS || t == LUDTS }

// ReturnCause says why a message came back (3.12).
type ReturnCause uint8

// Return causes that we send.
const (
	NoTranslation       ReturnCause = 1
	MTPFailure          ReturnCause = 5
	SegmentationFailure ReturnCause = 14
)

func (c ReturnCause) Error() string {
	names := [...]string{
		"no translation for an address of such nature", "no translation for this specific address", "subsystem congestion",
		"subsystem failure", "unequipped user", "MTP failure", "network congestion", "unqualified", "error in message transport",
		"error in local processing", "destination cannot perform reassembly", "SCCP failure", "hop counter violation",
		"segmentation not supported", "segmentation failure",
	}
	if int(c) < len(names) {
		return "SCCP returned the message: " + names[c]
	}
	return fmt.Sprintf("SCCP returned the message with cause %d", uint8(c))
}

const (
	// MaxMessage is the longest message that is sent: what a narrowband link carries after its routing label.
	MaxMessage = 268

	udtOverhead     = 8 // without the addresses
	maxHops         = 15
	returnOnError   = 0x80
	tagSegmentation = 0x10
)

// Segment places an XUDT in a longer message (3.17).
type Segment struct {
	Present   bool
	First     bool
	Remaining uint8
	Reference uint32 // 24 bits
}

// Message is a UDT, XUDT, UDTS or XUDTS.
type Message struct {
	Type            Type
	Class           uint8 // 1 keeps the order
	ReturnOnError   bool
	Cause           ReturnCause // in place of the two above, when Returned
	Hops            uint8
	Called, Calling Address
	Data            []byte
	Segment         Segment
}

// overhead is the size of the message without its data.
func (m *Message) overhead() int {
	size := udtOverhead + m.Called.size() + m.Calling.size()
	return size + int(bit(m.Type.extended(), 2)+bit(m.Segment.Present, 7))
}

// Append appends the encoded message, whose data must fit its one-octet lengths and pointers.
func (m *Message) Append(dst []byte) []byte {
	second := m.Class | bit(m.ReturnOnError, returnOnError)
	if m.Type.Returned() {
		second = byte(m.Cause)
	}
	dst = append(dst, byte(m.Type), second)
	called, calling := byte(m.Called.size()), byte(m.Calling.size())
	if m.Type.extended() {
		dst = append(dst, m.Hops, 4, 4+called, 4+called+calling, bit(m.Segment.Present, 4+called+calling+byte(len(m.Data))))
	} else {
		dst = append(dst, 3, 3+called, 3+called+calling)
	}
	dst = m.Calling.append(m.Called.append(dst))
	dst = append(append(dst, byte(len(m.Data))), m.Data...)
	if s := m.Segment; s.Present {
		const inSequence = 0x40
		dst = append(dst, tagSegmentation, 4, bit(s.First, 0x80)|inSequence|s.Remaining,
			byte(s.Reference), byte(s.Reference>>8), byte(s.Reference>>16), 0)
	}
	return dst
}

var errShort = errors.New("runs past the end of the message")

// Unmarshal reads a message, and keeps a reference to data.
func (m *Message) Unmarshal(data []byte) error {
	if len(data) < 7 {
		return fmt.Errorf("a message of %d octets is too short", len(data))
	}
	*m = Message{Type: Type(data[0]), Called: m.Called, Calling: m.Calling} // parse replaces the addresses
	switch m.Type {
	case UDT, XUDT:
		m.Class, m.ReturnOnError = data[1]&0x0f, data[1]&returnOnError != 0
	case UDTS, XUDTS:
		m.Cause = ReturnCause(data[1])
	default:
		return fmt.Errorf("message type %#02x is not UDT, XUDT, UDTS or XUDTS", data[0])
	}
	pointers := 2
	if m.Type.extended() {
		m.Hops, pointers = data[2], 3
	}
	for i, name := range [...]string{"called party address", "calling party address", "data"} {
		part, err := follow(data, pointers+i)
		switch {
		case err != nil:
		case i == 0:
			err = m.Called.parse(part)
		case i == 1:
			err = m.Calling.parse(part)
		default:
			m.Data = part
		}
		if err != nil {
			return fmt.Errorf("the %s at offset %d %w", name, pointers+i+int(data[pointers+i]), err)
		}
	}
	if m.Type.extended() && data[6] != 0 {
		return m.parseOptional(data, 6+int(data[6]))
	}
	return nil
}

// follow returns the part that the pointer at data[at] points to. Parts may lie in any order.
func follow(data []byte, at int) ([]byte, error) {
	start := at + int(data[at])
	if start == at || start >= len(data) || start+1+int(data[start]) > len(data) {
		return nil, errShort
	}
	return data[start+1 : start+1+int(data[start])], nil
}

func (m *Message) parseOptional(data []byte, at int) error {
	for at < len(data) && data[at] != 0 {
		if at+2 > len(data) || at+2+int(data[at+1]) > len(data) {
			return fmt.Errorf("the optional parameter at offset %d %w", at, errShort)
		}
		v := data[at+2 : at+2+int(data[at+1])]
		if data[at] == tagSegmentation {
			if len(v) != 4 {
				return fmt.Errorf("the segmentation parameter at offset %d has %d octets, want 4", at, len(v))
			}
			m.Segment = Segment{true, v[0]&0x80 != 0, v[0] & 0x0f, uint32(v[1]) | uint32(v[2])<<8 | uint32(v[3])<<16}
		}
		at += 2 + len(v)
	}
	return nil
}

// Bounce returns the UDTS or XUDTS that takes m back to its sender, if the sender asked for that (Q.714 4.2).
func (m *Message) Bounce(cause ReturnCause) (Message, bool) {
	back := Message{Type: m.Type + 1, Cause: cause, Hops: maxHops, Called: m.Calling, Calling: m.Called, Segment: m.Segment}
	back.Data = m.Data[:min(len(m.Data), MaxMessage-back.overhead())]
	return back, m.ReturnOnError
}
