// Package scp controls calls: it takes a switch's InitialDP, and rings a group's SIMs or forwards the call.
// Clause numbers are those of 3GPP TS 29.078 V16.
//
// What a call gets is for package policy to say. The type call, a state machine without I/O, turns that into CAP.
// A session connects one call to its dialogue, the HLR and the clock.
package scp

import (
	"errors"

	"twinscp/internal/fault"
	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/policy"
	"twinscp/internal/multisim/subscriber"
	"twinscp/internal/ss7/anytime"
	"twinscp/internal/ss7/camel"
	"twinscp/internal/ss7/tcap"
	"twinscp/internal/trace"
	"twinscp/rules"
)

const (
	faultOverload fault.Kind = "call_overload"
	faultNoTable  fault.Kind = "call_without_table"
)

var (
	errFull   = errors.New("the node is at its limit of calls")
	errBehind = errors.New("the node is overloaded")
)

// Directory is what the service knows of subscribers. It answers from memory, and never waits.
type Directory interface {
	// Group returns the group with the shared number, or nil.
	Group(shared number.E164) *subscriber.Group
	// GroupOf returns the group that has a SIM and the SIM's position, or nil.
	GroupOf(imsi number.IMSI, msisdn number.E164) (*subscriber.Group, int)
	// Profile returns the group's profile, which is empty if it must be read from the HLR.
	Profile(shared number.E164) subscriber.PackedProfile
	// Table returns the decision table with the name and its version, or nil.
	Table(name string) (*rules.Table, int)
}

// Service is the gsmSCF. It runs on the loop of its client's stack.
type Service struct {
	// Overloaded, if set, is asked for each new call. While it says so, they get Continue.
	Overloaded func() bool

	settings  *Settings // replaced whole, so that a call keeps those that it began with
	policy    *policy.Settings
	client    *anytime.Client
	directory Directory
	recorder  *trace.Recorder

	sessions map[*session]struct{}
	ownLegs  map[ownLeg]*session
	drained  func() // set once the node is stopping

	instructions []instruction // a buffer that the calls take turns at
}

// New starts accepting CAP dialogues on the client's stack.
func New(client *anytime.Client, directory Directory, settings Settings, recorder *trace.Recorder) *Service {
	s := &Service{client: client, directory: directory, recorder: recorder, sessions: map[*session]struct{}{}, ownLegs: map[ownLeg]*session{}}
	s.Configure(settings)
	for _, phase := range []camel.Phase{camel.Phase4, camel.Phase3, camel.Phase2} {
		client.Stack.Listen(camel.Protocol, phase.Context(), func(d *tcap.Dialogue) tcap.Handler {
			if s.Overloaded != nil && s.Overloaded() {
				client.Stack.Faults.Report(faultOverload, errBehind)
				return shed{d}
			}
			session := &session{service: s, dialogue: d, phase: phase, tape: recorder.NewTape()}
			d.Observer = session
			return session
		})
	}
	return s
}

// Configure gives new calls other settings. It must be called on the loop.
func (s *Service) Configure(settings Settings) {
	settings.title = s.client.Stack.Title()
	s.settings, s.policy = &settings, new(settings.Policy())
}

// shed answers with Continue. To cost little, it neither reads the InitialDP nor makes a record.
type shed struct{ dialogue *tcap.Dialogue }

func (s shed) Indicate(in tcap.Indication) {
	if c := in.Components; len(c) > 0 && c[0].Type == tcap.Invoke && camel.Op(c[0].Code) == camel.OpInitialDP {
		s.dialogue.End(camel.Invoke(s.dialogue, &camel.Continue{}, 0))
	} else {
		camel.Abort(s.dialogue, camel.AbnormalProcessing)
	}
}

// Calls returns the number of calls under control.
func (s *Service) Calls() int { return len(s.sessions) }

// Drain lets new calls pass, and runs done once those being set up have finished.
func (s *Service) Drain(done func()) {
	s.drained = func() {
		s.drained = func() {}
		done()
	}
	for session := range s.sessions {
		session.handle(nodeStopping{})
	}
	s.checkDrained()
}

func (s *Service) checkDrained() {
	if s.drained != nil && len(s.sessions) == 0 {
		s.drained()
	}
}
