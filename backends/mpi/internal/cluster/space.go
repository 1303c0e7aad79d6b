package cluster

import (
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/host"
	"github.com/merw-bench/merw/internal/model"
)

// space is the backends.Space of rank 0, which turns each call into a command.
type space struct {
	leader      *Leader
	id, ranks   int
	shareLength int64
	own         *share
}

func (s *space) ask(c command) error {
	c.Space = s.id
	_, err := s.leader.ask(&c, s.ranks)
	return err
}

func (s *space) compute(c command) result {
	s.leader.mutex.Lock()
	defer s.leader.mutex.Unlock()
	c.Space = s.id
	s.leader.announce(&c, s.ranks)
	return s.own.compute(&c)
}

func (s *space) NewVector() (backends.Vector, error) {
	if err := s.ask(command{Operation: newVector}); err != nil {
		return nil, err
	}
	return handle(len(s.own.vectors) - 1), nil
}

func (s *space) Fill(x backends.Vector, weights lattice.Diagonal) {
	s.compute(command{Operation: fill, Dst: handleOf(x), Weights: weights})
}

func (s *space) Scale(x backends.Vector, c float64) {
	s.compute(command{Operation: scale, Dst: handleOf(x), Factor: c})
}

func (s *space) Combine(dst backends.Vector, terms backends.Sum) float64 {
	return s.compute(command{Operation: combine, Dst: handleOf(dst), Sum: sumOf(terms)}).square
}

func (s *space) Dot(x, y backends.Vector) float64 {
	return s.compute(command{Operation: dot, Dst: handleOf(x), Src: handleOf(y)}).dot
}

func (s *space) Sketch(dst []float64, x backends.Vector) []float64 {
	return append(dst, s.compute(command{Operation: sketch, Src: handleOf(x)}).numbers...)
}

func (s *space) Weigh(dst, src backends.Vector, graph *lattice.Graph) {
	if graph == s.own.graph {
		graph = nil // a new copy would cost the ranks the tables they made of it
	}
	s.compute(command{Operation: weigh, Dst: handleOf(dst), Src: handleOf(src), Graph: graph})
}

func (s *space) Apply(dst, src backends.Vector, layer lattice.Layer) {
	s.compute(command{Operation: apply, Dst: handleOf(dst), Src: handleOf(src), Layer: layer})
}

func (s *space) Step(work backends.Step, layer lattice.Layer) (srcSquare, srcDotDst float64) {
	r := s.compute(command{
		Operation: step, Src: handleOf(work.Src), Sum: sumOf(work.Sum), Tally: handleOf(work.Tally), TallySum: sumOf(work.TallySum),
		Dst: handleOf(work.Dst), WantDot: work.WantDot, Layer: layer,
	})
	return r.square, r.dot
}

func (s *space) Pairs(x backends.Vector, layer lattice.Layer, window lattice.Window) ([]float64, lattice.Layer) {
	r := s.compute(command{Operation: pairs, Dst: handleOf(x), Layer: layer, Window: window})
	return r.numbers, r.rest
}

// eachPiece cuts values, which stand at offset, into pieces that lie in one share and fit a message.
func (s *space) eachPiece(offset int64, values []float64, do func(rank int, offset int64, piece []float64)) {
	s.leader.mutex.Lock()
	defer s.leader.mutex.Unlock()
	for len(values) > 0 {
		within := offset % s.shareLength
		count := min(int64(len(values)), s.shareLength-within, maxMessageNumbers)
		do(int(offset/s.shareLength), within, values[:count])
		offset, values = offset+count, values[count:]
	}
}

func (s *space) Read(x backends.Vector, offset int64, dst []float64) {
	s.eachPiece(offset, dst, func(rank int, offset int64, piece []float64) {
		if rank == 0 {
			s.own.Read(s.own.vectors[handleOf(x)], offset, piece)
			return
		}
		s.leader.lines[rank].send(&command{Operation: read, Space: s.id, Src: handleOf(x), Offset: offset, Count: len(piece)})
		s.own.link.Listen(rank, host.Bytes(piece))
	})
}

func (s *space) Write(x backends.Vector, offset int64, src []float64) {
	s.eachPiece(offset, src, func(rank int, offset int64, piece []float64) {
		if rank == 0 {
			s.own.Write(s.own.vectors[handleOf(x)], offset, piece)
			return
		}
		s.leader.lines[rank].send(&command{Operation: write, Space: s.id, Dst: handleOf(x), Offset: offset, Count: len(piece)})
		s.own.link.Tell(rank, host.Bytes(piece))
	})
}

// CommunicationSeconds implements backends.Communicator.
func (s *space) CommunicationSeconds() float64 {
	if share, ok := s.own.Space.(backends.Communicator); ok {
		return share.CommunicationSeconds()
	}
	return 0
}

// PeakBytes is that of each rank.
func (s *space) PeakBytes() int64 { return s.own.PeakBytes() }

func (s *space) Err() error { return s.own.Err() }

func (s *space) Close() error { return s.ask(command{Operation: closeSpace}) }
