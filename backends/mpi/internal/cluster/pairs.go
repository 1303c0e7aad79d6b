package cluster

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/butterfly"
	"github.com/merw-bench/merw/backends/internal/cpu"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/hostmem"
)

// Pairs lets the engine take the sums. The ranks only see to it that the entries of each term lie
// together: those that differ within the window and, under Flip, their opposites.
func (s *rows[T]) Pairs(matrix eigen.Operator, x eigen.Vector, _ []eigen.Vector, window backends.Window) (table []float64, finish func(gain float64)) {
	before, middle, after := aroundLayer[T](matrix)
	first, second, secondGain := middle.Split(window)
	append(slices.Clone(before), s.newLayer(first)).Apply(x, x, 1)

	whole, reduced := middle.Contraction(window), s.layout().FlipReduced
	sums, table := whole, make([]float64, window.Patterns(2))
	switch sums.Flip = whole.Flip && !reduced; {
	case s.needsBatches(window, sums.Flip):
		s.err = cmp.Or(s.err, s.sumBatches(table, x, sums))
	case sums.Flip:
		s.swapUpperHalves(x)
		s.AddPairSums(table, x, sums)
		s.swapUpperHalves(x)
	default:
		s.AddPairSums(table, x, sums)
	}
	whole.Finish(s.sum(table...), reduced)
	return table, func(gain float64) { append(stages{s.newLayer(second)}, after...).Apply(x, x, gain*secondGain) }
}

// swapUpperHalves trades with the opposite rank, after which reversing a share flips every site of its rows.
func (s *rows[T]) swapUpperHalves(x eigen.Vector) {
	began, opposite, buffer := time.Now(), s.Ranks-1-s.rank, hostmem.Numbers[T](s.buffer)
	for part := range slices.Chunk(s.Memory(x)[s.Offset(s.Count()/2):][:s.Extent(s.Count()/2)], len(buffer)) {
		s.network.Receive(0, opposite, bytesOf(buffer[:len(part)]))
		s.network.Send(0, opposite, bytesOf(part))
		s.network.Wait(0)
		copy(part, buffer)
	}
	s.spendSince(began)
}

// needsBatches reports whether the window reaches beyond a share or, under Flip, the site that halves it.
func (d *division) needsBatches(window backends.Window, flip bool) bool {
	return window.High() > d.ownSites() || flip && window.High() == d.ownSites()
}

// batch is the space in which one rank collects a part of a vector. It has all stored sites from the window
// up. The values of the sites below are the columns of the vector, and a batch has some of them: under Flip
// as many from each end, so that reversing it flips every site.
func (d *division) batch(window backends.Window) backends.Request {
	const usualSites = 21
	below, stored := min(window.Low(), d.ownSites()), d.ownSites()+log2(d.Ranks)
	dropped := max(0, min(stored-usualSites, below-1))
	window.Mid -= dropped
	r := d.local(stored-dropped, window)
	r.Vectors = 1
	return r
}

// sumBatches has the ranks take turns to collect a batch. Then each sums its own.
func (s *rows[T]) sumBatches(table []float64, x eigen.Vector, sums butterfly.Contraction) error {
	request, below := s.batch(sums.Window), min(sums.Low(), s.ownSites())
	dropped := sums.Mid - request.Window.Mid
	sums.Window = request.Window
	space, _ := s.opener.Open(request) // it takes two symbols at any width
	batch := cpu.AsShare[T](space)
	collected, err := batch.NewVector()
	if err != nil {
		s.network.Abort(err) // the others are about to wait for this rank
	}

	// gather reads a piece of this rank's part of batch n, in runs of neighbouring columns.
	part, columns := 1<<request.Sites/s.Ranks, 1<<(below-dropped)
	run, piece := columns, s.message[:min(part, len(s.message))]
	if sums.Flip {
		run = max(1, columns/2)
	}
	gather := func(n, from int) {
		for i := from; i < from+len(piece); i += run {
			column := n*run + i%run
			if i%columns >= run {
				column += 1<<below - (2*n+1)*run
			}
			s.Read(x, int64(i/columns<<below+column), piece[i-from:][:min(run, len(piece))])
		}
	}
	for first := 0; first < 1<<dropped; first += s.Ranks {
		began, takers := time.Now(), min(s.Ranks, 1<<dropped)
		for taker := range takers {
			for from := 0; from < part; from += len(piece) {
				if gather(first+taker, from); taker != s.rank {
					s.network.Tell(taker, bytesOf(piece))
					continue
				}
				for step := range s.Ranks {
					if step > 0 {
						s.network.Listen(s.rank^step, bytesOf(piece))
					}
					batch.Write(collected, int64((s.rank^step)*part+from), piece)
				}
			}
		}
		if s.spendSince(began); s.rank < takers {
			batch.AddPairSums(table, collected, sums)
		}
	}
	s.batchBytes = max(s.batchBytes, batch.Usage().PeakBytes)
	return errors.Join(batch.Err(), batch.Close())
}
