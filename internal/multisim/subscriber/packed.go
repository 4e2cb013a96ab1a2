package subscriber

import (
	"cmp"
	"encoding/binary"
	"strings"
	"time"

	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/ss"
)

// A node holds millions of groups and profiles. Packed, each is one small string. The layout is never stored.
type (
	// PackedGroup is a [Group].
	PackedGroup string
	// PackedProfile is a [Standing]. The empty one has nothing read.
	PackedProfile string
)

// The flags before a packed SIM.
const (
	isSilent = 1 << iota
	hasOwnBarrings
	getsSMS
	hasSharedNumber
	hasName
	hasSilencing
)

// Pack returns the group in little memory.
func (g *Group) Pack() PackedGroup {
	b := appendText(appendText(append(make([]byte, 0, 128), byte(len(g.SIMs))), g.Number), g.Table)
	for _, sim := range g.SIMs {
		flags := flag(sim.Silent, isSilent) | flag(sim.OwnBarrings, hasOwnBarrings) | flag(sim.SMS, getsSMS) |
			flag(sim.MSISDN == g.Number, hasSharedNumber) | flag(sim.Name != "", hasName) | flag(sim.Silenced != Silencing{}, hasSilencing)
		if b = appendText(append(b, flags), sim.IMSI); flags&hasSharedNumber == 0 {
			b = appendText(b, sim.MSISDN)
		}
		if flags&hasName != 0 {
			b = appendText(b, sim.Name)
		}
		if flags&hasSilencing != 0 {
			b = binary.AppendUvarint(appendText(b, sim.Silenced.By), uint64(sim.Silenced.At.Unix()))
		}
	}
	return PackedGroup(b)
}

// Unpack returns a new group, or nil for the empty string.
func (p PackedGroup) Unpack() *Group {
	if p == "" {
		return nil
	}
	u, room := unpacker(p), new(strings.Builder)
	room.Grow(2 * min(len(p), 16*int(p[0])))
	g := &Group{SIMs: make([]SIM, u.octet()), Number: number.E164(u.text().in(room)), Table: u.text().in(room)}
	for i := range g.SIMs {
		sim, flags := &g.SIMs[i], u.octet()
		sim.Silent, sim.OwnBarrings, sim.SMS = flags&isSilent != 0, flags&hasOwnBarrings != 0, flags&getsSMS != 0
		if sim.IMSI, sim.MSISDN = number.IMSI(u.text().in(room)), g.Number; flags&hasSharedNumber == 0 {
			sim.MSISDN = number.E164(u.text().in(room))
		}
		if flags&hasName != 0 {
			sim.Name = u.text().in(room)
		}
		if flags&hasSilencing != 0 {
			sim.Silenced = Silencing{u.text().in(room), time.Unix(int64(u.uvarint()), 0).UTC()}
		}
	}
	return g
}

// The flags after a packed setting's key. Its mark comes above them.
const (
	isActive   = 1 << iota
	hasDetails // more than an international number
	markShift  = iota
)

// Pack returns the standing in little memory: what has not been read, the operator's barring, the closed SIMs, and then the settings.
func (s *Standing) Pack() PackedProfile {
	b := append(make([]byte, 0, 128), byte(len(s.Unread)))
	for _, code := range s.Unread[:byte(len(s.Unread))] {
		b = append(b, byte(code))
	}
	b = append(binary.AppendUvarint(b, uint64(s.Operator)), byte(len(s.Closed)))
	for _, c := range s.Closed[:byte(len(s.Closed))] {
		b = appendText(binary.BigEndian.AppendUint16(b, uint16(c.Group)), c.SIM)
	}
	for k, v := range s.Profile {
		details := v.To.Nature != number.International || v.NoReplyTime != 0 || v.CLIRMode != 0 || v.Subaddress != ""
		b = binary.BigEndian.AppendUint16(append(b, byte(k.Service)), uint16(k.Group))
		b = appendText(append(b, flag(v.Active, isActive)|flag(details, hasDetails)|byte(s.Marks[k])<<markShift), v.To.Digits)
		if details {
			b = appendText(append(b, byte(v.To.Nature), v.NoReplyTime, byte(v.CLIRMode)), v.Subaddress)
		}
	}
	return PackedProfile(b)
}

// nothingRead is what the empty string stands for.
var nothingRead = (&Standing{Imposed: Imposed{Unread: CallServices}}).Pack()

// head returns the fields before the closed SIMs, and the rest.
func (p PackedProfile) head() (unread string, operator ss.OperatorBarring, rest unpacker) {
	rest = unpacker(cmp.Or(p, nothingRead))
	unread, operator = rest.take(int(rest.octet())), ss.OperatorBarring(rest.uvarint())
	return unread, operator, rest
}

func (u *unpacker) basicService() ss.BasicService {
	return ss.BasicService(binary.BigEndian.Uint16([]byte(u.take(2))))
}

func (u *unpacker) closed() Closed {
	group := u.basicService()
	return Closed{number.E164(u.text().String()), group}
}

func (u *unpacker) key() Key { return Key{ss.Code(u.octet()), u.basicService()} }

func (u *unpacker) setting() (Setting, Mark) {
	flags := u.octet()
	s := Setting{Active: flags&isActive != 0, To: number.Number{Digits: u.text().String(), Nature: number.International}}
	if flags&hasDetails != 0 {
		s.To.Nature, s.NoReplyTime, s.CLIRMode, s.Subaddress = number.Nature(u.octet()), u.octet(), ss.CLIRMode(u.octet()), u.text().String()
	}
	return s, Mark(flags >> markShift)
}

func (u *unpacker) skipSetting() {
	flags := u.octet()
	if u.text(); flags&hasDetails != 0 {
		u.take(3)
		u.text()
	}
}

// Unpack returns a new standing.
func (p PackedProfile) Unpack() *Standing {
	unread, operator, u := p.head()
	s := &Standing{Profile{}, Imposed{Operator: operator}}
	for i := range len(unread) {
		s.Unread = append(s.Unread, ss.Code(unread[i]))
	}
	for range u.octet() {
		s.Closed = append(s.Closed, u.closed())
	}
	for u != "" {
		key := u.key()
		setting, mark := u.setting()
		s.Profile[key] = setting
		s.mark(key, mark)
	}
	return s
}

// Unread reports whether one of [CallServices] has yet to be read.
func (p PackedProfile) Unread(code ss.Code) bool {
	unread, _, _ := p.head()
	return strings.IndexByte(unread, byte(code)) >= 0
}

// Operator returns what the operator has barred for the group.
func (p PackedProfile) Operator() ss.OperatorBarring {
	_, operator, _ := p.head()
	return operator
}

// Closed reports whether a SIM takes no call with the basic service, by a barring that is not the group's.
func (p PackedProfile) Closed(sim number.E164, call ss.BasicService) bool {
	_, _, u := p.head()
	for range u.octet() {
		if c := u.closed(); c.SIM == sim && (c.Group == 0 || c.Group == keyFor(ss.BAIC, call).Group) {
			return true
		}
	}
	return false
}

// For is [Profile.For], with the setting's mark.
func (p PackedProfile) For(code ss.Code, call ss.BasicService) (Setting, Mark) {
	_, _, u := p.head()
	for range u.octet() {
		u.closed()
	}
	for wanted := keyFor(code, call); u != ""; u.skipSetting() {
		if u.key() == wanted {
			return u.setting()
		}
	}
	return Setting{}, 0
}
