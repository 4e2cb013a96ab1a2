package scp

import (
	"twinscp/internal/multisim/policy"
	"twinscp/internal/ss7/anytime"
	"twinscp/internal/ss7/camel"
	"twinscp/internal/trace"
)

// How a call finds out what policy needs to know, and has its decisions carried out.

func (triggered) happen(c *call) {
	if c.readWanted(); c.facts.Reading {
		c.do(startTimer{stageTimer, c.settings.StateDeadline})
	} else if c.proceed(); c.stage == over {
		return
	}
	c.do(queryStates{c.facts.Asked()})
	c.do(startTimer{keepAliveTimer, c.settings.KeepAlive})
}

func (c *call) readWanted() {
	for _, wanted := range c.facts.Reads() {
		c.do(readService{wanted})
	}
}

func (e statesFound) happen(c *call) {
	c.facts.States = e.states
	c.proceedIfReady()
}

// happen takes a service in any stage: one that misses the deadline may still be in time for the forwarding.
func (e serviceRead) happen(c *call) {
	if c.learn(e); c.stage == awaitingProfile {
		c.proceed()
	}
	c.proceedIfReady()
}

func (c *call) learn(e serviceRead) {
	c.facts.Learn(e.Read, anytime.Held(e.found, e.err))
	c.readWanted()
}

func (c *call) proceedIfReady() {
	if c.stage == querying && (!c.facts.Reading || c.overdue) {
		c.proceed()
	}
}

// proceed asks policy what comes next. No leg is up when it is called.
func (c *call) proceed() {
	for i, l := range c.legs {
		c.facts.Legs[i] = l.result
	}
	d := c.facts.Decide()
	if c.verdict.Notes = d.Notes; d.Action != policy.Ring {
		c.stopTone()
	}
	if c.row.Row == 0 {
		c.row, c.stages = d.Row.Decision, d.Row.Stages
	}
	switch d.Action {
	case policy.AskStates:
	case policy.Ring:
		if c.ringTime = d.RingTime; c.facts.Forks() {
			c.ringTogether(d.Ring, d.Staged)
		} else {
			c.ringInTurn(d.Ring)
		}
	case policy.Forward:
		c.forward(&d)
	case policy.Release:
		c.conclude(trace.VerdictOf(&d))
		c.end(&camel.ReleaseCall{Cause: trace.CauseOf(d.Ground)})
	case policy.Leave:
		c.conclude(trace.VerdictOf(&d))
		c.end(&camel.Continue{})
	case policy.AwaitProfile: // each read has a timer of its own
		if c.stage != awaitingProfile {
			c.stage = awaitingProfile
			c.send(0, c.resetTimer())
		}
	}
}
