package subscriber

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/ss"
)

// These are the stored forms, which docs/redis.md describes.

// MarshalText returns the ss-Code and the basic service group in hexadecimal, as in 29:0310.
func (k Key) MarshalText() ([]byte, error) {
	return fmt.Appendf(nil, "%02x:%04x", uint8(k.Service), uint16(k.Group)), nil
}

// UnmarshalText is the reverse of MarshalText.
func (k *Key) UnmarshalText(text []byte) error {
	key, valid := parseKey(string(text))
	if *k = key; !valid {
		return fmt.Errorf("%q is not the key of a setting", text)
	}
	return nil
}

func parseKey(text string) (_ Key, valid bool) {
	service, group, _ := strings.Cut(text, ":")
	code, badCode := strconv.ParseUint(service, 16, 8)
	basic, badGroup := strconv.ParseUint(group, 16, 16)
	return Key{ss.Code(code), ss.BasicService(basic)}, badCode == nil && badGroup == nil
}

type storedSetting struct {
	Active      bool          `json:"active,omitempty"`
	To          string        `json:"to,omitempty"`
	Nature      number.Nature `json:"nature,omitempty"`
	Subaddress  []byte        `json:"subaddress,omitempty"`
	NoReplyTime uint8         `json:"no_reply_time,omitempty"`
	CLIRMode    ss.CLIRMode   `json:"clir_mode,omitempty"`
}

func (s Setting) stored() storedSetting {
	return storedSetting{s.Active, s.To.Digits, s.To.Nature, []byte(s.Subaddress), s.NoReplyTime, s.CLIRMode}
}

func (v *storedSetting) setting() Setting {
	return Setting{v.Active, number.Number{Digits: v.To, Nature: v.Nature}, string(v.Subaddress), v.NoReplyTime, v.CLIRMode}
}

// MarshalJSON implements [json.Marshaler].
func (s Setting) MarshalJSON() ([]byte, error) { return json.Marshal(s.stored()) }

// UnmarshalJSON implements [json.Unmarshaler].
func (s *Setting) UnmarshalJSON(data []byte) error {
	var v storedSetting
	err := json.Unmarshal(data, &v)
	*s = v.setting()
	return err
}

// A standing is stored as its profile, with what is imposed under the zero key, which is no service's.
// A node that does not know that key takes it for a setting that is off.
type storedStanding map[Key]storedEntry

type storedEntry struct {
	storedSetting
	Imposed
}

// MarshalJSON implements [json.Marshaler].
func (s *Standing) MarshalJSON() ([]byte, error) {
	stored := storedStanding{{}: {Imposed: s.Imposed}}
	for k, v := range s.Profile {
		stored[k] = storedEntry{storedSetting: v.stored()}
	}
	return json.Marshal(stored)
}

// UnmarshalJSON implements [json.Unmarshaler]. A profile without the zero key was stored without the operator's barring.
func (s *Standing) UnmarshalJSON(data []byte) error {
	var stored storedStanding
	err := json.Unmarshal(data, &stored)
	*s = Standing{make(Profile, len(stored)), Imposed{Unread: []ss.Code{ss.ODB}}}
	for k, v := range stored {
		if k == (Key{}) {
			s.Imposed = v.Imposed
		} else {
			s.Profile[k] = v.setting()
		}
	}
	return err
}
