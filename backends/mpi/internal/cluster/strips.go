package cluster

import (
	"errors"
	"time"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/cpu"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/kernels"
)

// strips is the holder of a part of a cpu.Cut, and the cpu.Peers of that part.
type strips[T kernels.Float] struct {
	*cpu.Part[T]
	*team
	cut    cpu.Cut
	buffer *hostmem.Region // for two strips
}

func stripBytes(d *division) int {
	return 2 * d.Cut.Rows * d.Cut.Strip * d.Cut.Unit * int(d.Precision.Bytes())
}

func openStrips[T kernels.Float](d *division, engine cpu.Engine, t *team) (_ holder, err error) {
	s, r := &strips[T]{team: t, cut: d.Cut}, d.Request
	r.Ranks = d.Offered
	if s.Part, err = cpu.OpenPart(engine, r, t.rank, s); err != nil {
		return nil, err
	}
	if s.buffer, err = hostmem.Map(stripBytes(d)); err != nil {
		return nil, errors.Join(err, s.Part.Close())
	}
	return s, nil
}

// strip is the nth of a rank. The last ones may be short or empty.
func (s *strips[T]) strip(rank, n int) (first, columns int) {
	end := s.cut.FirstColumn(rank + 1)
	first = min(s.cut.FirstColumn(rank)+n*s.cut.Strip, end)
	return first, min(s.cut.Strip, end-first)
}

// room is the memory of this rank's nth strip.
func (s *strips[T]) room(n int) []T {
	_, columns := s.strip(s.rank, n)
	return hostmem.Numbers[T](s.buffer)[n%2*s.cut.Rows*s.cut.Strip*s.cut.Unit:][:s.cut.Rows*columns*s.cut.Unit]
}

// Visit has one strip travel while the one before is mixed.
func (s *strips[T]) Visit(x []T, changes bool, do func(strip []T, first, columns int)) {
	count := (s.cut.FirstColumn(1) + s.cut.Strip - 1) / s.cut.Strip
	for n := range count + 1 {
		if n < count {
			s.Wait(n % 2) // for the strip that had this room
			s.move(x, n, true)
		}
		if n == 0 {
			continue
		}
		s.Wait((n - 1) % 2)
		if first, columns := s.strip(s.rank, n-1); columns > 0 {
			do(s.room(n-1), first, columns)
		}
		if changes {
			s.move(x, n-1, false)
		}
	}
	s.Wait(count % 2)
	s.Wait((count + 1) % 2)
}

// move starts the nth strips of all ranks on their way from x to their rooms, or back. Each row is a message.
func (s *strips[T]) move(x []T, n int, outward bool) {
	defer s.spendSince(time.Now())
	c, room := s.cut, s.room(n)
	inVector := func(row, rank int) []T {
		first, columns := s.strip(rank, n)
		return x[(row*c.Columns+first)*c.Unit:][:columns*c.Unit]
	}
	inRoom := func(row int) []T { return room[row*(len(room)/c.Rows):][:len(room)/c.Rows] }
	onVector, onRoom := s.network.Receive, s.network.Send
	if outward {
		onVector, onRoom = onRoom, onVector
	}
	ownFirst, ownRows := c.FirstRow(s.rank), c.FirstRow(s.rank+1)-c.FirstRow(s.rank)
	for step := 1; step < s.size; step++ { // so that not all begin with the same rank
		holder, mixer := (s.rank+s.size-step)%s.size, (s.rank+step)%s.size
		for row := c.FirstRow(holder); row < c.FirstRow(holder+1); row++ {
			onRoom(n%2, holder, bytesOf(inRoom(row)))
		}
		for row := range ownRows {
			onVector(n%2, mixer, bytesOf(inVector(row, mixer)))
		}
	}
	s.Each(ownRows, func(_ kernels.Set[T], row int) {
		if outward {
			copy(inRoom(ownFirst+row), inVector(row, s.rank))
		} else {
			copy(inVector(row, s.rank), inRoom(ownFirst+row))
		}
	})
}

func (s *strips[T]) Send(channel, rank int, data []T) { s.network.Send(channel, rank, bytesOf(data)) }
func (s *strips[T]) Receive(channel, rank int, data []T) {
	s.network.Receive(channel, rank, bytesOf(data))
}
func (s *strips[T]) Abort(err error) { s.network.Abort(err) }

func (s *strips[T]) Wait(channel int) {
	defer s.spendSince(time.Now())
	s.network.Wait(channel)
}

// Pairs ends the job if memory runs out, since the others would wait for this rank's lines.
func (s *strips[T]) Pairs(matrix eigen.Operator, x eigen.Vector, spares []eigen.Vector, window backends.Window) ([]float64, func(float64)) {
	table, finish := s.Part.Pairs(matrix, x, spares, window)
	if err := s.Err(); err != nil {
		s.Abort(err)
	}
	return table, finish
}

func (s *strips[T]) Usage() backends.Usage {
	peak := s.Part.Usage().PeakBytes + hostmem.Resident(len(hostmem.Numbers[T](s.buffer))*kernels.Size[T]())
	return backends.Usage{PeakBytes: peak, CommunicationSeconds: s.spent.Seconds()}
}

func (s *strips[T]) Close() error { return errors.Join(s.Part.Close(), s.buffer.Free()) }
