// Package policy decides what a call gets, and says why: barring, forwarding, and which SIMs ring in what order.
//
// It takes plain values and returns plain values. It knows no protocol, and has no I/O or clock.
package policy

import (
	"time"

	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/ss"
	"twinscp/internal/multisim/subscriber"
	"twinscp/rules"
)

// Settings are the operator's choices. docs/configuration.md explains each.
type Settings struct {
	Plan              number.Plan
	RingTime          time.Duration // or zero
	StageTime         time.Duration
	Zone              *time.Location // of the tables' times; the machine's if nil
	DefaultForwarding number.E164    // or empty
	PremiumRate       []string       // the starts of international numbers
	EmergencyNumbers  []string
	// MainSIMOnly says that no other SIM holds the forwardings.
	MainSIMOnly bool
}

// Call is all that is known of an incoming call so far. A protocol adds to it what it finds out, and asks [Call.Decide] again.
type Call struct {
	Settings *Settings
	Group    *subscriber.Group
	Table    *rules.Table
	Profile  subscriber.PackedProfile

	Caller          number.E164
	At              time.Time
	Withheld        bool
	Service         ss.BasicService
	Diversions      uint8 // so far
	DiversionBanned bool
	// Diverting has the SIM that the network is about to forward the call for.
	Diverting rules.SIMSet

	// What the network can do.
	CanFork         bool
	CanBanDiversion bool

	// Reading says that more of the profile may yet come.
	Reading bool

	States []rules.State // nil until they are known
	Legs   [rules.MaxSIMs]LegResult

	reads []read
}

// LegResult is how the attempt to reach one SIM ended. It is empty until then.
type LegResult string

// Results of a leg.
const (
	LegAnswered    LegResult = "answered"
	LegBusy        LegResult = "busy" // or rejected
	LegNoAnswer    LegResult = "no answer"
	LegUnreachable LegResult = "not reachable"
	LegForwarded   LegResult = "forwarded" // by the SIM's network, so that somebody else answered
	LegCancelled   LegResult = "cancelled" // another SIM answered, or the call ended
	LegRefused     LegResult = "refused"   // by the switch
)

// Action is the next thing to do with a call.
type Action uint8

// Actions.
const (
	AskStates Action = iota
	Ring             // and ask again once every leg has failed
	Forward          // to a number outside the group
	Release
	AwaitProfile // and ask again when more of it has come
	Leave        // to the network, which knows the profile even though we do not
)

// Ground is the condition that a call is forwarded or released on.
type Ground uint8

// Grounds.
const (
	Unconditional Ground = iota
	Busy
	NoReply
	NotReachable
	Barred // never forwarded
)

func (g Ground) service() ss.Code { return [...]ss.Code{ss.CFU, ss.CFB, ss.CFNRy, ss.CFNRc}[g] }

// Decision is what a call gets next, and why.
type Decision struct {
	Action Action
	// Row is the table's answer, without the SIMs that may not ring. It is zero if the table was not asked.
	Row rules.Answer

	Ring rules.SIMSet
	// RingTime is zero for as long as the network allows.
	RingTime time.Duration
	// Staged says that another stage follows, so that the time must be kept exactly.
	Staged bool

	Ground          Ground
	To              number.Number
	HideRedirecting bool

	Because string   // a clause that explains Forward, Release and Leave
	Notes   []string // sentences about what else shaped the call
}

// Forks reports whether the SIMs ring at once. A leg that the service itself starts can only carry speech.
func (c *Call) Forks() bool { return c.CanFork && c.Service.IsSpeech() }
