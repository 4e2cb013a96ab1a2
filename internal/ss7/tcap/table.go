package tcap

// table holds the open dialogues, each at the low bits of its ID. Since the stack chooses IDs whose places
// are free, there are no collisions, and dialogues that began together lie together in the processor's cache.
type table struct {
	places []*Dialogue // a power of two, and at most half are taken
	len    int
}

func newTable() table { return table{places: make([]*Dialogue, 64)} }

func (t *table) place(id uint32) **Dialogue { return &t.places[id&uint32(len(t.places)-1)] }

func (t *table) hasRoomFor(id uint32) bool { return *t.place(id) == nil }

func (t *table) get(id uint32) *Dialogue {
	if d := *t.place(id); d != nil && d.id == id {
		return d
	}
	return nil
}

func (t *table) add(d *Dialogue) {
	if *t.place(d.id), t.len = d, t.len+1; 2*t.len <= len(t.places) {
		return
	}
	old := t.places
	t.places = make([]*Dialogue, 2*len(old))
	for _, d := range old {
		if d != nil {
			*t.place(d.id) = d
		}
	}
}

func (t *table) remove(d *Dialogue) {
	if place := t.place(d.id); *place == d {
		*place, t.len = nil, t.len-1
	}
}
