package cluster

import (
	"cmp"
	"errors"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/butterfly"
	"github.com/merw-bench/merw/backends/internal/cpu"
	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/kernels"
)

// rows is the holder of the rows of two symbols whose topmost stored sites spell the rank. They are an
// ordinary CPU space on the other sites.
type rows[T kernels.Float] struct {
	cpu.Share[T]
	*division
	*team
	rounds
	opener cpu.Engine

	buffer     *hostmem.Region // for the exchange
	squares    []float64       // by block
	batchBytes int64
	err        error
}

func openRows[T kernels.Float](d *division, engine cpu.Engine, t *team) (holder, error) {
	own, err := engine.Open(d.local(d.ownSites(), backends.Window{}))
	if err != nil {
		return nil, err
	}
	s := &rows[T]{Share: cpu.AsShare[T](own), division: d, team: t, rounds: newRounds(d, engine), opener: engine}
	s.squares = make([]float64, s.Count())
	if s.buffer, err = hostmem.Map(s.bufferLength * kernels.Size[T]()); err != nil {
		return nil, errors.Join(err, own.Close())
	}
	return s, nil
}

// ownSites counts those within a share.
func (d *division) ownSites() int { return log2(int(d.layout().Length())) - log2(d.Ranks) }

func (d *division) layout() backends.Layout { return butterfly.Layout(d.Request) }

// local asks the engine for every row of so many sites.
func (d *division) local(sites int, window backends.Window) backends.Request {
	return backends.Request{Basis: backends.Basis{Sites: sites, Symbols: 2}, Config: d.Config, Vectors: d.Vectors, Window: window}
}

// planRows is the plan of one rank.
func (d *division) planRows(engine cpu.Engine) backends.Plan {
	var batch backends.Plan
	window := d.Window
	if d.needsBatches(window, true) { // a plan does not know the matrix
		batch, _ = engine.Plan(d.batch(window)) // it takes two symbols at any width
	}
	if d.needsBatches(window, false) {
		window = backends.Window{}
	}
	own, _ := engine.Plan(d.local(d.ownSites(), window))
	return backends.Plan{
		Layout: d.layout(), PairsInPlace: true,
		HostBytes: own.HostBytes + batch.HostBytes + newRounds(d, engine).bytes, PairBytes: own.PairBytes + batch.HostBytes,
	}
}

func (s *rows[T]) Usage() backends.Usage {
	return backends.Usage{PeakBytes: s.Share.Usage().PeakBytes + s.bytes + s.batchBytes, CommunicationSeconds: s.spent.Seconds()}
}

func (s *rows[T]) Err() error { return cmp.Or(s.Share.Err(), s.err) }

func (s *rows[T]) Close() error { return errors.Join(s.Share.Close(), s.buffer.Free()) }
