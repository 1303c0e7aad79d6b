package cluster

import (
	"cmp"
	"slices"
	"sort"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
)

// slots is how many compiled operators a rank keeps, and a plan allows for. Any other is sent again.
const slots = 3

// space is the backends.Space of rank 0, which turns each call into a command.
type space struct {
	*division
	leader      *Leader
	own         *share
	id, vectors int
	loaded      [slots]*operator
	uses        int // of operators so far
	err         error
}

func (s *space) try(c command) (sums []float64, err error) {
	c.Space = s.id
	sums, _, err = s.leader.run(&c, s.Ranks)
	return sums, err
}

// do leaves a failure for Err to report.
func (s *space) do(c command) []float64 {
	sums, err := s.try(c)
	s.err = cmp.Or(s.err, err)
	return sums
}

func (s *space) NewVector() (eigen.Vector, error) {
	_, err := s.try(command{Operation: newVector})
	s.vectors++
	return s.vectors - 1, err
}

func (s *space) Fill(x eigen.Vector, value float64) {
	s.do(command{Operation: fill, Step: eigen.Step{Dst: x}, Factor: value})
}

func (s *space) Scale(x eigen.Vector, c float64) {
	s.do(command{Operation: scale, Step: eigen.Step{Dst: x}, Factor: c})
}

func (s *space) Combine(dst eigen.Vector, sum eigen.Sum) float64 {
	return s.do(command{Operation: combine, Step: eigen.Step{Dst: dst, Sum: sum}})[0]
}

func (s *space) Add(dst eigen.Vector, terms []eigen.Term) {
	s.do(command{Operation: add, Step: eigen.Step{Dst: dst}, Terms: slices.Clone(terms)})
}

func (s *space) Dot(x, y eigen.Vector) float64 {
	return s.do(command{Operation: dot, Step: eigen.Step{Dst: x, Src: y}})[0]
}

func (s *space) Sketch(dst []float64, x eigen.Vector) []float64 {
	return append(dst, s.do(command{Operation: sketch, Step: eigen.Step{Src: x}})...)
}

func (s *space) Read(x eigen.Vector, offset int64, dst []float64)  { s.transfer(read, x, offset, dst) }
func (s *space) Write(x eigen.Vector, offset int64, src []float64) { s.transfer(write, x, offset, src) }

// transfer goes in pieces that lie in one share and fit a message. Each involves only the rank that holds it.
func (s *space) transfer(way operation, x eigen.Vector, offset int64, values []float64) {
	for len(values) > 0 {
		rank := sort.Search(s.Ranks, func(rank int) bool { return s.start(rank+1) > offset })
		piece := values[:min(int64(len(values)), s.start(rank+1)-offset, maxMessageNumbers)]
		c := &command{Operation: way, Space: s.id, Step: eigen.Step{Dst: x}, Offset: offset - s.start(rank), Count: len(piece)}
		s.own.network.Funnel(func() {
			switch line := s.leader.lines[rank]; {
			case rank == 0:
				s.own.transfer(c, piece)
			case way == read:
				line.send(c)
				line.network.Listen(rank, bytesOf(piece))
			default:
				line.send(c)
				line.network.Tell(rank, bytesOf(piece))
			}
		})
		offset, values = offset+int64(len(piece)), values[len(piece):]
	}
}

func (s *space) Usage() backends.Usage { return s.own.Usage() }

func (s *space) Err() error { return s.err }

func (s *space) Close() error {
	_, err := s.try(command{Operation: closeSpace})
	return err
}

// operator is compiled again if the ranks have dropped it.
type operator struct {
	space   *space
	gates   backends.Operator
	lastUse int
}

func (s *space) Compile(gates backends.Operator) (eigen.Operator, error) {
	o := &operator{space: s, gates: gates}
	if _, err := o.load(); err != nil {
		return nil, err
	}
	return o, nil
}

// load has the operator take the slot that has been idle longest, unless it has one.
func (o *operator) load() (slot int, err error) {
	s := o.space
	s.uses++
	if o.lastUse = s.uses; slices.Contains(s.loaded[:], o) {
		return slices.Index(s.loaded[:], o), nil
	}
	if slot = slices.Index(s.loaded[:], nil); slot < 0 {
		slot = slices.Index(s.loaded[:], slices.MinFunc(s.loaded[:], func(a, b *operator) int { return a.lastUse - b.lastUse }))
	}
	s.loaded[slot] = o
	if _, err = s.try(command{Operation: compile, Slot: slot, Gates: o.gates}); err != nil {
		s.loaded[slot] = nil
	}
	return slot, err
}

func (o *operator) do(c command) []float64 {
	c.Slot, _ = o.load() // it has compiled before
	return o.space.do(c)
}

func (o *operator) Apply(dst, src eigen.Vector, gain float64) {
	o.do(command{Operation: apply, Step: eigen.Step{Dst: dst, Src: src}, Factor: gain})
}

func (o *operator) Step(work eigen.Step) (srcSquare, srcDotDst float64) {
	sums := o.do(command{Operation: step, Step: work})
	return sums[0], sums[1]
}

func (o *operator) Pairs(x eigen.Vector, spares []eigen.Vector, window backends.Window) (table []float64, finish func(gain float64)) {
	return o.do(command{Operation: pairs, Step: eigen.Step{Dst: x}, Spares: slices.Clone(spares), Window: window}), func(gain float64) {
		o.space.do(command{Operation: finishPairs, Step: eigen.Step{Dst: x}, Factor: gain})
	}
}
