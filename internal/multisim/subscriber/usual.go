package subscriber

import (
	"encoding/json"
	"strings"
	"unicode/utf8"

	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/ss"
)

// A node reads millions of groups and profiles at its start, and encoding/json would take most of that time. Nearly all
// of them have a few fields in a known order, and are read here. Any other text is left to encoding/json, which defines the format.

// DecodeGroup reads the stored form of a group. The group may share memory with the text.
func DecodeGroup(text string) (*Group, error) {
	if g, ok := usualGroup(text); ok {
		return g, nil
	}
	g := new(Group)
	return g, json.Unmarshal([]byte(text), g)
}

// DecodeStanding reads the stored form of a standing. The standing may share memory with the text.
func DecodeStanding(text string) (*Standing, error) {
	if s, ok := usualStanding(text); ok {
		return s, nil
	}
	s := new(Standing)
	return s, s.UnmarshalJSON([]byte(text))
}

func usualGroup(text string) (_ *Group, ok bool) {
	r := usualJSON{rest: text}
	r.expect("{")
	g := &Group{Number: number.E164(r.text(`"number":`)), Table: r.text(`"table":`), SIMs: make([]SIM, 0, 3)}
	for r.expect(`"sims":[`); r.skip("{"); r.end("}") {
		g.SIMs = append(g.SIMs, SIM{
			MSISDN: number.E164(r.text(`"msisdn":`)), IMSI: number.IMSI(r.text(`"imsi":`)), Name: r.text(`"name":`),
			Silent: r.flag(`"silent":`), OwnBarrings: r.flag(`"own_barrings":`), SMS: r.flag(`"sms":`),
		})
	}
	return g, !r.unusual && r.rest == "]}"
}

func usualStanding(text string) (_ *Standing, ok bool) {
	r, s := usualJSON{rest: text}, &Standing{Profile: Profile{}}
	if r.expect("{"); r.skip(`"00:0000":{`) {
		r.end("}")
	} else {
		s.Unread = []ss.Code{ss.ODB}
	}
	for ; !r.unusual && r.rest != "}"; r.end("}") {
		key, valid := parseKey(r.quoted())
		r.unusual = r.unusual || !valid || key == Key{}
		r.expect(":{")
		s.Profile[key] = Setting{
			Active: r.flag(`"active":`), To: number.Number{Digits: r.text(`"to":`), Nature: number.Nature(r.octet(`"nature":`))},
			NoReplyTime: r.octet(`"no_reply_time":`), CLIRMode: ss.CLIRMode(r.octet(`"clir_mode":`)),
		}
	}
	return s, !r.unusual
}

// usualJSON reads JSON that has no spaces and no escapes. A field that is not the next one reads as zero.
type usualJSON struct {
	rest    string
	unusual bool
}

func (r *usualJSON) skip(literal string) (found bool) {
	r.rest, found = strings.CutPrefix(r.rest, literal)
	return found
}

func (r *usualJSON) expect(literal string) { r.unusual = !r.skip(literal) || r.unusual }

// end takes the last characters of a value, and the comma that must come if and only if another value does.
func (r *usualJSON) end(literal string) {
	r.expect(literal)
	comma := r.skip(",")
	r.unusual = r.unusual || r.rest == "" || comma == (r.rest[0] == '}' || r.rest[0] == ']')
}

func (r *usualJSON) quoted() (text string) {
	r.expect(`"`)
	text, r.rest, _ = strings.Cut(r.rest, `"`)
	for i := range len(text) {
		r.unusual = r.unusual || text[i] < ' ' || text[i] == '\\'
	}
	r.unusual = r.unusual || !utf8.ValidString(text)
	return text
}

func (r *usualJSON) text(name string) (text string) {
	if r.skip(name) {
		text = r.quoted()
		r.end("")
	}
	return text
}

func (r *usualJSON) flag(name string) (set bool) {
	if set = r.skip(name); set {
		r.end("true")
	}
	return set
}

func (r *usualJSON) octet(name string) uint8 {
	if !r.skip(name) {
		return 0
	}
	v := 0
	for r.unusual = r.unusual || strings.HasPrefix(r.rest, "0"); r.rest != "" && r.rest[0]-'0' <= 9 && v <= 0xff; r.rest = r.rest[1:] {
		v = 10*v + int(r.rest[0]-'0')
	}
	r.unusual = r.unusual || v == 0 || v > 0xff
	r.end("")
	return uint8(v)
}
