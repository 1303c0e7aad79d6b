package gpu

// arenaBytes exceeds the tables that the passes of a solve use in turn.
const arenaBytes = 8 << 20

// arena holds the tables of recent launches, one after the other. When it is full it starts anew, so
// compiled operators own no device memory. A launch takes one table, which is never lost before it runs.
type arena struct {
	scratch
	used  int64
	round int // counts the new starts, from 1
}

// table is what one pass reads besides its vectors. It is built whenever the arena does not have it.
type table struct {
	build      func() []byte
	entryBytes int64
	round      int
	offset     int64
}

// realTable is one of numbers in the session's precision.
func (s *session) realTable(build func() []float64) *table {
	return &table{build: func() []byte { return s.reals(build()) }, entryBytes: s.precision.Bytes()}
}

// place is locate as a kernel's two arguments.
func (s *session) place(t *table) []any {
	arena, entry := s.locate(t)
	return []any{arena, entry}
}

// locate returns the arena, and the table's first entry in it.
func (s *session) locate(t *table) (Buffer, int) {
	const alignment = 256 // a multiple of every entry, and of a GPU's line of cache
	a := &s.arena
	if t.round == 0 || t.round != a.round {
		contents := t.build()
		bytes := max(1, ceilDiv(int64(len(contents)), alignment)) * alignment
		if a.used+bytes > a.bytes {
			s.reserve(&a.scratch, max(bytes, min(8*(a.used+bytes), arenaBytes)))
			a.used, a.round = 0, a.round+1
		}
		copyIn(s, a.buffer, a.used, contents)
		t.round, t.offset, a.used = a.round, a.used, a.used+bytes
	}
	return a.buffer, int(t.offset / t.entryBytes)
}
