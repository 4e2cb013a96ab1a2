package sccp

import (
	"errors"
	"fmt"

	"twinscp/internal/multisim/number"
	"twinscp/internal/ss7/m3ua"
)

// SSN is a subsystem number (3.4.2.2, TS 23.003 8).
type SSN uint8

// Subsystems.
const (
	Management SSN = 1
	HLR        SSN = 6
	VLR        SSN = 7
	MSC        SSN = 8
	CAP        SSN = 146
	GsmSCF     SSN = 147
	SGSN       SSN = 149
	GGSN       SSN = 150
)

// Form is a global title indicator: it says which fields come before the digits (3.4.2.3).
type Form uint8

// The ITU forms of global title.
const (
	NoTitle        Form = 0
	NatureOnly     Form = 1
	TypeOnly       Form = 2
	TypeAndPlan    Form = 3
	TypePlanNature Form = 4
)

// PlanE164 is the numbering plan of telephone numbers.
const PlanE164 = 1

// Encoding schemes.
const (
	bcdOdd  = 1
	bcdEven = 2
)

// maxAddress leaves room in a message for two addresses and data. An E.164 one has 15 octets at most.
const maxAddress = 32

// GlobalTitle is an address that the network translates.
type GlobalTitle struct {
	Form            Form
	TranslationType uint8
	NumberingPlan   uint8
	Nature          number.Nature
	Digits          string
}

// Address is a called or calling party address (3.4).
type Address struct {
	RouteOnSSN   bool
	National     bool // the bit reserved for national use
	HasPointCode bool
	SSN          SSN // 0 if absent
	PointCode    m3ua.PointCode
	Title        GlobalTitle
}

// TitleAddress returns the address that mobile networks use: routed on an international E.164 title.
func TitleAddress(title number.E164, ssn SSN) Address {
	return Address{SSN: ssn, Title: GlobalTitle{TypePlanNature, 0, PlanE164, number.International, string(title)}}
}

// WithTranslationType returns the address with another translation type than 0.
func (a Address) WithTranslationType(tt uint8) Address {
	a.Title.TranslationType = tt
	return a
}

// PointAddress returns an address that needs no translation: it is routed on point code and subsystem.
func PointAddress(pc m3ua.PointCode, ssn SSN) Address {
	return Address{RouteOnSSN: true, HasPointCode: true, PointCode: pc, SSN: ssn}
}

func (a Address) String() string {
	switch {
	case a.Title.Form != NoTitle:
		return fmt.Sprintf("GT %s SSN %d", a.Title.Digits, a.SSN)
	case a.HasPointCode:
		return fmt.Sprintf("PC %d SSN %d", a.PointCode, a.SSN)
	}
	return fmt.Sprintf("SSN %d", a.SSN)
}

// Bits of the address indicator (3.4.1).
const (
	hasPointCode = 0x01
	hasSSN       = 0x02
	routeOnSSN   = 0x40
	national     = 0x80
)

func bit(set bool, mask byte) byte {
	if set {
		return mask
	}
	return 0
}

// size is the length of the address without its length octet.
func (a *Address) size() int {
	size := 1 + int(bit(a.HasPointCode, 2)+bit(a.SSN != 0, 1))
	if a.Title.Form != NoTitle {
		size += a.Title.Form.size() + (len(a.Title.Digits)+1)/2
	}
	return size
}

func (f Form) size() int { return [...]int{0, 1, 1, 2, 3}[f] }

func (a *Address) append(dst []byte) []byte {
	t := &a.Title
	dst = append(dst, byte(a.size()),
		bit(a.HasPointCode, hasPointCode)|bit(a.SSN != 0, hasSSN)|byte(t.Form)<<2|bit(a.RouteOnSSN, routeOnSSN)|bit(a.National, national))
	if a.HasPointCode {
		dst = append(dst, byte(a.PointCode), byte(a.PointCode>>8))
	}
	if a.SSN != 0 {
		dst = append(dst, byte(a.SSN))
	}
	odd := byte(len(t.Digits) % 2)
	planAndScheme := t.NumberingPlan<<4 | (bcdEven - odd)
	switch t.Form {
	case NoTitle:
		return dst
	case NatureOnly:
		dst = append(dst, odd<<7|byte(t.Nature))
	case TypeOnly:
		dst = append(dst, t.TranslationType)
	case TypeAndPlan:
		dst = append(dst, t.TranslationType, planAndScheme)
	case TypePlanNature:
		dst = append(dst, t.TranslationType, planAndScheme, byte(t.Nature))
	}
	return number.AppendBCD(dst, t.Digits, number.Signals, 0)
}

func (a *Address) parse(b []byte) error {
	if len(b) == 0 || len(b) > maxAddress {
		return fmt.Errorf("has %d octets, want 1 to %d", len(b), maxAddress)
	}
	indicator, b, before := b[0], b[1:], a.Title.Digits
	*a = Address{RouteOnSSN: indicator&routeOnSSN != 0, National: indicator&national != 0, HasPointCode: indicator&hasPointCode != 0}
	t := &a.Title
	if t.Form = Form(indicator >> 2 & 0x0f); t.Form > TypePlanNature {
		return fmt.Errorf("has the global title indicator %d, which is not an ITU form", t.Form)
	}
	if len(b) < int(bit(a.HasPointCode, 2)+bit(indicator&hasSSN != 0, 1))+t.Form.size() {
		return errors.New("is shorter than its indicator says")
	}
	if a.HasPointCode {
		a.PointCode, b = m3ua.PointCode(b[0])|m3ua.PointCode(b[1]&0x3f)<<8, b[2:]
	}
	if indicator&hasSSN != 0 {
		a.SSN, b = SSN(b[0]), b[1:]
	}
	var odd bool
	switch t.Form {
	case NoTitle:
		return nil
	case NatureOnly:
		t.Nature, odd = number.Nature(b[0]&0x7f), b[0]&0x80 != 0
	case TypeOnly:
		t.TranslationType = b[0]
	case TypePlanNature:
		t.Nature = number.Nature(b[2] & 0x7f)
		fallthrough
	case TypeAndPlan:
		t.TranslationType, t.NumberingPlan, odd = b[0], b[1]>>4, b[1]&0x0f == bcdOdd
	}
	// One message's title is mostly the last one's, which then need not be allocated again.
	digits := number.UnpackBCD(make([]byte, 0, 2*maxAddress), b[t.Form.size():], number.Signals, odd)
	if t.Digits = before; before != string(digits) {
		t.Digits = string(digits)
	}
	return nil
}
