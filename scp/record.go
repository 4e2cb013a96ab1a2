package scp

import (
	"twinscp/internal/multisim/policy"
	"twinscp/internal/multisim/subscriber"
	"twinscp/internal/ss7/camel"
	"twinscp/internal/ss7/sccp"
	"twinscp/internal/trace"
)

// How a session writes its call's record.

// Observe implements [tcap.Observer] for all of a call's dialogues.
func (s *session) Observe(u *sccp.Unitdata, sent bool) {
	if s.tape.Running() {
		s.tape.Observe(u, sent)
	}
}

// recordProgress notes the time of what the last event has changed. It runs before the event's instructions do.
func (s *session) recordProgress() {
	c := s.call
	if s.later {
		return
	}
	if c.stage != querying || c.row.Row != 0 {
		s.progress.Decided(&s.tape, &c.facts, c.version, c.row, c.stages)
	}
	for i, l := range c.legs {
		if l.alive() && l.result == "" && c.stage == over {
			l.result = policy.LegCancelled
		}
		if l.state != unused {
			s.progress.Rung(&s.tape, i, l.result)
		}
	}
}

// recordPass records a call that the service has no part in. The group is nil unless one of its SIMs makes the call.
func (s *session) recordPass(trigger *camel.InitialDP, group *subscriber.Group, because string) {
	r, plan := s.tape.Recording(), s.service.settings.Plan
	r.Kind, r.Number, r.Caller = trace.Incoming, plan.E164(trigger.Called), string(plan.E164(trigger.Calling))
	if r.Withheld = withheld(trigger); isOutgoing(trigger) {
		r.Kind, r.Number, r.Dialled = trace.Outgoing, "", dialled(trigger).String()
	}
	if group != nil {
		r.About(group)
	}
	r.Verdict = trace.Verdict{Outcome: trace.Continued, Because: because}
	r.Finish(r.Wanted())
}

// finishRecord hands the record over once the call is set up. What comes after that is a later part of it.
func (s *session) finishRecord(v trace.Verdict, more bool) {
	if !s.tape.Running() {
		return
	}
	r := s.tape.Recording()
	if r.Kind, r.Verdict, r.Later = trace.Incoming, v, s.later; s.later {
		r.ID = s.id
	} else {
		if c := s.call; c != nil {
			r.Caller, r.Withheld = string(c.facts.Caller), c.facts.Withheld
			r.Reached(c.facts.Group, &s.progress)
		}
		s.id, s.kept, s.later = r.ID, r.Wanted(), true
	}
	if r.Finish(s.kept); more && s.kept {
		s.tape = s.service.recorder.NewTape()
	}
}
