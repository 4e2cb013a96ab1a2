package subscriber_test

import (
	"encoding/json"
	"strings"
	"testing"

	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/ss"
	"twinscp/internal/multisim/subscriber"
	. "twinscp/internal/ss7/ss7test"
)

func TestPackingLosesNothing(t *testing.T) {
	g := &subscriber.Group{Number: "447700900100", Table: "night", SIMs: []subscriber.SIM{
		{MSISDN: "447700900101", IMSI: "001010000000101", Name: strings.Repeat("電", subscriber.MaxName)},
		{MSISDN: "447700900102", IMSI: "001010000000102", Silent: true},
		{MSISDN: "447700900103", IMSI: "001010000000103", OwnBarrings: true},
	}}
	Equal(t, g.Pack().Unpack(), g)

	p := subscriber.Profile{
		{Service: ss.CFNRy, Group: ss.AllSpeech}:  {Active: true, To: number.E164("447700900022").Number(), Subaddress: "\x00\xff", NoReplyTime: 25},
		{Service: ss.CFB, Group: ss.AllFacsimile}: {To: number.Number{Digits: "121"}, CLIRMode: 2},
		{Service: ss.BAIC, Group: ss.AllSpeech}:   {Active: true},
	}
	standing := &subscriber.Standing{Profile: p, Imposed: subscriber.Imposed{
		Marks:    map[subscriber.Key]subscriber.Mark{{Service: ss.CFNRy, Group: ss.AllSpeech}: subscriber.Quiescent | subscriber.HidesRedirecting},
		Operator: ss.RegistrationInternational, Closed: []subscriber.Closed{{SIM: "447700900103", Group: ss.AllSpeech}}, Unread: []ss.Code{ss.BOIC},
	}}
	Equal(t, standing.Pack().Unpack(), standing)
	stored, err := json.Marshal(standing)
	Must(t, err)
	loaded := new(subscriber.Standing)
	Must(t, json.Unmarshal(stored, loaded))
	Equal(t, loaded, standing)
	for _, code := range subscriber.Services {
		for _, call := range []ss.BasicService{0, ss.Telephony, ss.AllFacsimile, ss.AllSynchronous} {
			setting, _ := standing.Pack().For(code, call)
			Equal(t, setting, p.For(code, call))
		}
	}
	Equal(t, subscriber.PackedProfile("").Unpack().Unread, subscriber.CallServices)
}

func TestAProfileStoredWithoutTheOperatorsBarringHasItUnread(t *testing.T) {
	var s subscriber.Standing
	Must(t, json.Unmarshal([]byte(`{"29:0310":{"active":true,"to":"447700900021","nature":4}}`), &s))
	Equal(t, s.Profile.For(ss.CFB, 0).String(), "+447700900021")
	Equal(t, s.Unread, []ss.Code{ss.ODB})
}

func TestADamagedProfileWithOverlongListsStillGivesItsSettings(t *testing.T) {
	key, on := subscriber.Key{Service: ss.BAIC, Group: ss.AllSpeech}, subscriber.Setting{Active: true}
	s := subscriber.Standing{Profile: subscriber.Profile{key: on}, Imposed: subscriber.Imposed{Unread: make([]ss.Code, 300), Closed: make([]subscriber.Closed, 300)}}
	got, _ := s.Pack().For(ss.BAIC, 0)
	Equal(t, got, on)
}
