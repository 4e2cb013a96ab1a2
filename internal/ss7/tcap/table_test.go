package tcap

import (
	"slices"
	"testing"
)

func TestTheTableFindsDialoguesAsItGrowsAndNoneByAnotherID(t *testing.T) {
	s := &Stack{dialogues: newTable(), lastID: counterMask - 100} // so that the counter wraps
	var open, closed []*Dialogue
	for i := range 5000 {
		d := &Dialogue{id: s.nextID()}
		s.dialogues.add(d)
		if open = append(open, d); i%3 > 0 {
			at := i * 7 % len(open)
			s.dialogues.remove(open[at])
			s.dialogues.remove(open[at])
			closed = append(closed, open[at])
			open = slices.Delete(open, at, at+1)
		}
	}
	for _, d := range open {
		if s.dialogues.get(d.id) != d || s.dialogues.get(d.id^1<<31) != nil {
			t.Fatalf("dialogue %#x is lost, or is found under another node's prefix", d.id)
		}
	}
	if slices.ContainsFunc(closed, func(d *Dialogue) bool { return s.dialogues.get(d.id) != nil }) || s.Len() != len(open) {
		t.Errorf("the table has %d dialogues, and %d are open", s.Len(), len(open))
	}
}
