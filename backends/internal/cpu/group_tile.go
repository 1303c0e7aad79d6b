package cpu

import "github.com/merw-bench/merw/kernels"

// tiler takes tiles of one group through a program, on one worker.
type tiler[T kernels.Float] struct {
	axis
	set   kernels.Set[T]
	spare [2]kernels.Tile[T]
	ahead kernels.Ahead[T] // the following tile, for the next stage to prefetch
}

// newTiler asks the worker's scratch for so many tiles, keeps two, and returns the rest.
func (s *space[T]) newTiler(worker int, g axis, tiles int) (t tiler[T], rest []T) {
	length := g.maxRows * g.columns
	t, rest = tiler[T]{axis: g, set: s.sets[worker]}, s.room(worker, tiles*length)
	for i := range t.spare {
		t.spare[i], rest = kernels.Tile[T]{Data: rest[:length], Stride: g.columns}, rest[length:]
	}
	return t, rest
}

// next returns the spare tile that does not hold the latest result, and makes it spare[0].
func (t *tiler[T]) next() kernels.Tile[T] {
	t.spare[0], t.spare[1] = t.spare[1], t.spare[0]
	return t.spare[0]
}

// load returns the tile whose first so many columns start at x. Where it can, that is the vector itself.
func (t *tiler[T]) load(x []T, used int) (tile kernels.Tile[T]) {
	switch {
	case t.first == 0:
		tile = t.next()
		t.set.Transpose(tile, kernels.Tile[T]{Data: x, Stride: t.words}, used, t.words)
	case used < t.columns:
		tile = t.next()
		copyRows(tile, kernels.Tile[T]{Data: x, Stride: t.stride}, t.words, used)
	default:
		tile = kernels.Tile[T]{Data: x, Stride: t.stride}
	}
	return tile
}

func copyRows[T kernels.Float](dst, src kernels.Tile[T], rows, columns int) {
	for row := range rows {
		copy(dst.Data[row*dst.Stride:][:columns], src.Data[row*src.Stride:])
	}
}

// run takes the tile through the stages, and returns where the result is.
func (t *tiler[T]) run(stages program[T], tile kernels.Tile[T]) kernels.Tile[T] {
	for _, stage := range stages {
		result := t.next()
		t.set.MultiplySparse(result, tile, stage, t.columns, t.ahead)
		tile, t.ahead = result, kernels.Ahead[T]{}
	}
	return tile
}

// mix takes so many columns from src through the stages, into dst.
func (t *tiler[T]) mix(stages program[T], dst, src []T, used int) {
	tile, output := t.load(src, used), kernels.Tile[T]{Data: dst, Stride: t.stride}
	switch last := len(stages) - 1; {
	case t.first == 0:
		t.set.Transpose(kernels.Tile[T]{Data: dst, Stride: t.words}, t.run(stages, tile), t.words, used)
	case used < t.columns || last == 0:
		copyRows(output, t.run(stages, tile), t.words, used)
	default:
		t.ahead = kernels.Ahead[T]{From: &src[min(t.columns, len(src)-1)], Step: t.stride}
		t.set.MultiplySparse(output, t.run(stages[:last], tile), stages[last], t.columns, kernels.Ahead[T]{})
	}
}

// span cuts a vector into runs of at most so many neighbouring columns. It returns where the one with
// this index starts, and how many it has.
func (g axis) span(index, columns, length int) (start, used int) {
	if g.first == 0 {
		return index * columns * g.words, min(columns, length/g.words-index*columns)
	}
	perSlab := (g.stride + columns - 1) / columns
	column := index % perSlab * columns
	return index/perSlab*g.stride*g.words + column, min(columns, g.stride-column)
}

// spans is the number of those runs.
func (g axis) spans(columns, length int) int {
	if g.first == 0 {
		return (length/g.words + columns - 1) / columns
	}
	return length / g.words / g.stride * ((g.stride + columns - 1) / columns)
}
