package anytime

import (
	"errors"
	"fmt"
	"time"

	"twinscp/internal/fault"
	"twinscp/internal/multisim/number"
	"twinscp/internal/multisim/ss"
	"twinscp/internal/multisim/subscriber"
	"twinscp/internal/ss7/gsmmap"
)

// FaultStateRefused is an AnyTimeInterrogation that the HLR refused. The call goes on, with the SIM as NP.
const FaultStateRefused fault.Kind = "hlr_state_refused"

// Operation is one of the three any-time operations.
type Operation uint8

// Operations.
const (
	Interrogation Operation = iota
	SubscriptionInterrogation
	Modification
	operations
)

func (op Operation) String() string {
	return [...]string{"AnyTimeInterrogation", "AnyTimeSubscriptionInterrogation", "AnyTimeModification"}[op]
}

// Record is how the HLRs have dealt with one operation. Its times are the loop's uptime.
type Record struct {
	Answered   bool
	AnsweredAt time.Duration
	// Refused is the latest request that was not permitted, and Failed the latest that came to nothing for another reason.
	// Each is forgotten once the same request has been answered.
	Refused, Failed Failure
}

// Failure is a request that came to nothing. The zero Failure is none.
type Failure struct {
	SIM      subscriber.SIM
	Service  ss.Code // if the request named one
	Err      error
	Sent, At time.Duration
}

// Record must be called on the loop.
func (c *Client) Record(op Operation) Record { return c.records[op] }

// sent is the little that must be kept of a request until its answer comes.
type sent struct {
	msisdn   number.E164
	imsi     number.IMSI
	at       time.Duration
	stranger bool
}

func (c *Client) sent(r *Request) sent {
	return sent{r.SIM.MSISDN, r.SIM.IMSI, c.Stack.Loop.Uptime(), r.Stranger}
}

func (c *Client) note(op Operation, r sent, service ss.Code, err error) {
	if r.stranger {
		return
	}
	record, now := &c.records[op], c.Stack.Loop.Uptime()
	switch failure := (Failure{subscriber.SIM{MSISDN: r.msisdn, IMSI: r.imsi}, service, err, r.at, now}); {
	case err == nil, op != Interrogation && aboutTheService(err):
		record.Answered, record.AnsweredAt = true, now
		record.Refused.forget(r, service)
		record.Failed.forget(r, service)
	case op == Modification && service == 0 && findsNothingToDo(err): // which says nothing of permission, either way
		record.Refused.forget(r, service)
		record.Failed.forget(r, service)
	case Final(err) && !errors.Is(err, gsmmap.UnknownSubscriber):
		if record.Refused = failure; op == Interrogation {
			c.Stack.Faults.Report(FaultStateRefused, fmt.Errorf("the HLR refused %v for SIM %s, which therefore counts as NP: %w", op, r.msisdn, err))
		}
	default:
		record.Failed = failure
	}
}

func (f *Failure) forget(r sent, service ss.Code) {
	if f.Err != nil && f.SIM.MSISDN == r.msisdn && (f.Service == service || f.Service == 0) {
		*f = Failure{}
	}
}

// aboutTheService reports whether an error shows that the HLR took the request, and looked at the subscriber's service.
func aboutTheService(err error) bool {
	code, _ := errors.AsType[gsmmap.Error](err)
	return lacksService(err) || code == gsmmap.CallBarred || code >= gsmmap.IllegalSSOperation && code <= gsmmap.SSIncompatibility
}

func findsNothingToDo(err error) bool {
	return errors.Is(err, gsmmap.DataMissing) || errors.Is(err, gsmmap.UnexpectedDataValue)
}
