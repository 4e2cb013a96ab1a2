package subscriber

import (
	"encoding/json"
	"reflect"
	"testing"

	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/ss"
	"twinscp/internal/ss7/ss7test"
)

// usualValues are as this release stores them, and a profile as format 1 began.
func usualValues(t testing.TB) (group, standing, early string) {
	g, err := json.Marshal(&Group{Number: "447700900100", Table: "night", SIMs: []SIM{
		{MSISDN: "447700900100", IMSI: "001010000000100"},
		{MSISDN: "447700900101", IMSI: "001010000000101", Name: "Zoë's car", Silent: true, OwnBarrings: true, SMS: true},
	}})
	ss7test.Must(t, err)
	s, err := json.Marshal(&Standing{Profile: Profile{
		{ss.CFNRy, ss.AllSpeech}: {Active: true, To: number.E164("447700900022").Number(), NoReplyTime: 25}, {ss.CLIR, 0}: {CLIRMode: 2}, {ss.CW, ss.AllSpeech}: {},
	}})
	ss7test.Must(t, err)
	return string(g), string(s), `{"29:0310":{"active":true,"to":"447700900021","nature":4}}`
}

// agrees checks a text that the quick readers take, and reports whether either does.
func agrees(t *testing.T, text string) (taken bool) {
	g, isGroup := usualGroup(text)
	if want := new(Group); isGroup && (json.Unmarshal([]byte(text), want) != nil || !reflect.DeepEqual(g, want)) {
		t.Fatalf("%s was read as the group %v", text, g)
	}
	s, isStanding := usualStanding(text)
	if want := new(Standing); isStanding && (json.Unmarshal([]byte(text), want) != nil || !reflect.DeepEqual(s, want)) {
		t.Fatalf("%s was read as the standing %v", text, s)
	}
	return isGroup || isStanding
}

func TestWhatIsReadQuicklyIsReadAsEncodingJSONDoes(t *testing.T) {
	group, standing, early := usualValues(t)
	for _, text := range []string{group, standing, early} {
		if !agrees(t, text) {
			t.Errorf("%s is left to encoding/json", text)
		}
		for at := range len(text) {
			agrees(t, text[:at])
			agrees(t, text[:at]+text[at+1:])
			for _, c := range []byte("\"\\,:{}[]09a \n\xff") {
				agrees(t, text[:at]+string([]byte{c})+text[at:])
				agrees(t, text[:at]+string([]byte{c})+text[at+1:])
			}
		}
	}
}

func TestAnUnusualValueIsStillRead(t *testing.T) {
	g, err := DecodeGroup(`{"sims": [{"name": "A \u0026 B"}], "number": "1"}`)
	ss7test.Must(t, err)
	ss7test.Equal(t, g, &Group{Number: "1", SIMs: []SIM{{Name: "A & B"}}})
	s, err := DecodeStanding(`{"00:0000":{"odb":2}}`)
	ss7test.Must(t, err)
	ss7test.Equal(t, s.Operator, 2)
}

func FuzzUsual(f *testing.F) {
	group, standing, early := usualValues(f)
	for _, text := range []string{group, standing, early} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) { agrees(t, text) })
}
