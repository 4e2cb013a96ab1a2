package tcap

import "twinscp/internal/ss7/sccp"

// abandoned holds the dialogues that we began and gave up while the peer might still answer. Until its first reply
// the peer cannot even be told, since its ID is not known. The key is the low half of our ID, so there are at
// most 65,536 entries, and one gives way only to a dialogue whose ID is at least as many later.
type abandoned map[uint16]abandonment

type abandonment struct {
	id       uint32
	userInfo []byte // of the user's abort
}

func (a abandoned) add(id uint32, userInfo []byte) { a[uint16(id)] = abandonment{id, userInfo} }

func (a abandoned) has(id TransactionID) bool {
	entry, ok := a[uint16(id.Value)]
	return ok && id == TransactionID{entry.id, 4}
}

// dismiss takes a message for an abandoned dialogue. A peer that keeps it open is sent the user's abort.
func (s *Stack) dismiss(u *sccp.Unitdata, m *Message) {
	key := uint16(m.DTID.Value)
	if m.Type != Continue {
		delete(s.abandoned, key)
		return
	}
	// The entry stays, as the rest of the answer may be on its way.
	s.answer(u, &Message{Type: Abort, DTID: m.OTID, Dialogue: DialoguePDU{Kind: ABRT, UserInfo: s.abandoned[key].userInfo}})
}
