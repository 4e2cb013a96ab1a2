// Package camel is the CAMEL Application Part between a switch and an SCP, phases 2 to 4.
// Clause numbers are those of 3GPP TS 29.078 V16.
//
// Each operation is a type that holds the fields this project uses. Other fields are skipped.
package camel

import (
	"fmt"
	"time"

	"twinscp/internal/ss7/ber"
	"twinscp/internal/ss7/tcap"
)

// Phase is a CAMEL phase, which is also the version of CAP.
type Phase uint8

// Phases.
const (
	Phase2 Phase = 2
	Phase3 Phase = 3
	Phase4 Phase = 4
)

// Context returns the phase's gsmSSF-to-gsmSCF application context.
func (p Phase) Context() ber.OID {
	return [...]ber.OID{
		Phase2: "\x04\x00\x00\x01\x00\x32\x01", // 0.4.0.0.1.0.50.1
		Phase3: "\x04\x00\x00\x01\x15\x03\x04", // 0.4.0.0.1.21.3.4
		Phase4: "\x04\x00\x00\x01\x17\x03\x04", // 0.4.0.0.1.23.3.4
	}[p]
}

// Protocol is CAP's call control, for a TCAP stack.
var Protocol = &tcap.Protocol{UserAbort: NoReasonGiven.userInfo(), Alike: alike}

// alike goes by a list, since no arc is the version: phases 1 and 2 have names under MAP's arc,
// and in the later ones the last arc tells call control from SMS and GPRS.
func alike(_, proposed ber.OID) bool {
	const phase1 ber.OID = "\x04\x00\x00\x01\x00\x32\x00" // 0.4.0.0.1.0.50.0
	_, known := PhaseOf(proposed)
	return known || proposed == phase1
}

// PhaseOf is the reverse of Context.
func PhaseOf(context ber.OID) (Phase, bool) {
	for p := Phase2; p <= Phase4; p++ {
		if p.Context() == context {
			return p, true
		}
	}
	return 0, false
}

// Op is an operation code.
type Op tcap.Code

// Operations.
const (
	OpInitialDP                   Op = 0
	OpDisconnectForwardConnection Op = 18
	OpConnectToResource           Op = 19
	OpConnect                     Op = 20
	OpReleaseCall                 Op = 22
	OpRequestReportBCSMEvent      Op = 23
	OpEventReportBCSM             Op = 24
	OpContinue                    Op = 31
	OpInitiateCallAttempt         Op = 32
	OpResetTimer                  Op = 33
	OpPlayAnnouncement            Op = 47
	OpSpecializedResourceReport   Op = 49
	OpActivityTest                Op = 55
	OpInitialDPSMS                Op = 60
	OpConnectSMS                  Op = 62
	OpContinueSMS                 Op = 65
	OpDFCWithArgument             Op = 86
	OpContinueWithArgument        Op = 88
	OpDisconnectLeg               Op = 90
	OpMoveLeg                     Op = 93
	OpEntityReleased              Op = 96
)

// Argument is an operation with its argument.
type Argument interface {
	ber.Marshaler
	ber.Unmarshaler
	Op() Op
	// Summary gives the fields that matter most, in a few words.
	Summary() string
}

type definition struct {
	name  string
	class tcap.Class
	since Phase
	new   func() Argument // nil for an operation that is known only by name
}

func of[T any, P interface {
	*T
	Argument
}]() Argument {
	return P(new(T))
}

var definitions = [...]definition{
	OpInitialDP:                   {"initialDP", tcap.ErrorOnly, Phase2, of[InitialDP]},
	OpDisconnectForwardConnection: {"disconnectForwardConnection", tcap.ErrorOnly, Phase2, of[DisconnectForwardConnection]},
	OpConnectToResource:           {"connectToResource", tcap.ErrorOnly, Phase2, of[ConnectToResource]},
	OpConnect:                     {"connect", tcap.ErrorOnly, Phase2, of[Connect]},
	OpReleaseCall:                 {"releaseCall", tcap.NoReply, Phase2, of[ReleaseCall]},
	OpRequestReportBCSMEvent:      {"requestReportBCSMEvent", tcap.ErrorOnly, Phase2, of[RequestReportBCSMEvent]},
	OpEventReportBCSM:             {"eventReportBCSM", tcap.NoReply, Phase2, of[EventReportBCSM]},
	OpContinue:                    {"continue", tcap.NoReply, Phase2, of[Continue]},
	OpInitiateCallAttempt:         {"initiateCallAttempt", tcap.ResultAndError, Phase4, of[InitiateCallAttempt]},
	OpResetTimer:                  {"resetTimer", tcap.ErrorOnly, Phase2, of[ResetTimer]},
	OpPlayAnnouncement:            {"playAnnouncement", tcap.ErrorOnly, Phase2, of[PlayAnnouncement]},
	OpSpecializedResourceReport:   {"specializedResourceReport", tcap.NoReply, Phase2, of[SpecializedResourceReport]},
	OpActivityTest:                {"activityTest", tcap.ResultOnly, Phase2, of[ActivityTest]},
	OpDFCWithArgument:             {"disconnectForwardConnectionWithArgument", tcap.ErrorOnly, Phase4, of[DFCWithArgument]},
	OpContinueWithArgument:        {"continueWithArgument", tcap.ErrorOnly, Phase3, of[ContinueWithArgument]},
	OpDisconnectLeg:               {"disconnectLeg", tcap.ResultAndError, Phase4, of[DisconnectLeg]},
	OpMoveLeg:                     {"moveLeg", tcap.ResultAndError, Phase4, of[MoveLeg]},
	OpEntityReleased:              {"entityReleased", tcap.NoReply, Phase4, of[EntityReleased]},
	OpInitialDPSMS:                {"initialDPSMS", tcap.ErrorOnly, Phase3, of[InitialDPSMS]},
	OpConnectSMS:                  {"connectSMS", tcap.ErrorOnly, Phase3, of[ConnectSMS]},
	OpContinueSMS:                 {"continueSMS", tcap.NoReply, Phase3, of[ContinueSMS]},

	16: {name: "assistRequestInstructions"},
	17: {name: "establishTemporaryConnection"},
	27: {name: "collectInformation"},
	34: {name: "furnishChargingInformation"},
	35: {name: "applyCharging"},
	36: {name: "applyChargingReport"},
	41: {name: "callGap"},
	44: {name: "callInformationReport"},
	45: {name: "callInformationRequest"},
	46: {name: "sendChargingInformation"},
	48: {name: "promptAndCollectUserInformation"},
	53: {name: "cancel"},
	61: {name: "furnishChargingInformationSMS"},
	63: {name: "requestReportSMSEvent"},
	64: {name: "eventReportSMS"},
	66: {name: "releaseSMS"},
	67: {name: "resetTimerSMS"},
	95: {name: "splitLeg"},
	97: {name: "playTone"},
}

func (op Op) definition() definition {
	if op < 0 || int(op) >= len(definitions) {
		return definition{}
	}
	return definitions[op]
}

// String returns the operation's ASN.1 name.
func (op Op) String() string {
	if d := op.definition(); d.name != "" {
		return d.name
	}
	return fmt.Sprintf("operation %d", int32(op))
}

// New returns an empty argument for the operation, or nil if the phase or this package lacks it.
func (op Op) New(phase Phase) Argument {
	d := op.definition()
	if d.new == nil || d.since > phase {
		return nil
	}
	arg := d.new()
	if initial, ok := arg.(*InitialDP); ok {
		initial.Phase = phase
	}
	return arg
}

// Operation timers (6.1.1): the longest "short" one, and the longest "long" one for an announcement.
const (
	shortTimer = 10 * time.Second
	longTimer  = 30 * time.Minute
)

// Invoke starts an operation on the dialogue. Its replies carry the leg as their reference.
func Invoke(d *tcap.Dialogue, arg Argument, leg Leg) tcap.Component {
	code := arg.Op()
	op := tcap.Operation{Code: tcap.Code(code), Class: code.definition().class, Timeout: shortTimer}
	if code == OpPlayAnnouncement {
		op.Timeout = longTimer
	}
	return d.Invoke(op, arg, uint8(leg))
}

// Decode reads an invoke. An error wraps the [tcap.Problem] to reject it with.
func Decode(phase Phase, invoke *tcap.Component) (Argument, error) {
	op := Op(invoke.Code)
	arg := op.New(phase)
	if arg == nil {
		return nil, fmt.Errorf("%w: %v on phase %d", tcap.UnrecognizedOperation, op, phase)
	}
	if _, bare := arg.(interface{ bare() }); bare {
		return arg, nil
	}
	if err := ber.Unmarshal(invoke.Parameter, arg); err != nil {
		return nil, fmt.Errorf("%w: %v: %w", tcap.MistypedArgument, op, err)
	}
	return arg, nil
}

// noArgument is embedded in the operations that carry nothing.
type noArgument struct{}

func (noArgument) bare()                    {}
func (noArgument) MarshalBER(*ber.Builder)  {}
func (noArgument) UnmarshalBER(ber.Element) {}
func (noArgument) Summary() string          { return "" }

// Continue lets the call go on as it was (11.11).
type Continue struct{ noArgument }

// ActivityTest asks whether the switch still has the dialogue (11.1).
type ActivityTest struct{ noArgument }

// DisconnectForwardConnection stops a tone on a call with one segment (11.13).
type DisconnectForwardConnection struct{ noArgument }

// SpecializedResourceReport says that an announcement began or ended (11.30). Its argument is not read.
type SpecializedResourceReport struct{ noArgument }

func (*Continue) Op() Op                    { return OpContinue }
func (*ActivityTest) Op() Op                { return OpActivityTest }
func (*DisconnectForwardConnection) Op() Op { return OpDisconnectForwardConnection }
func (*SpecializedResourceReport) Op() Op   { return OpSpecializedResourceReport }
