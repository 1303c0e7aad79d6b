package cpu

import (
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/kernels"
)

// contractionShape cuts the pair contraction into tiles. A tile has a row for each value of the
// window's sites, and its columns are the lowest sites of the strip.
type contractionShape struct {
	window              backends.Window
	rowBits, columnBits int
	tiles, tasks        int
}

func newContractionShape(l *paging, window backends.Window) contractionShape {
	const (
		cachedTileBits = 14 // two such tiles fit L2
		lineBits       = 3  // shorter rows waste memory traffic
		maxTileBits    = 23
	)
	c := contractionShape{window: window, rowBits: window.Before + window.After}
	c.columnBits = max(0, min(window.Low(), l.pageBits, max(cachedTileBits-c.rowBits, lineBits), maxTileBits-c.rowBits))
	c.tiles = 1 << max(0, l.bits-c.rowBits-c.columnBits)
	c.tasks = min(c.tiles, tableTasks(window.Patterns(2), l.length))
	return c
}

func (c contractionShape) tileLength() int { return 1 << (c.rowBits + c.columnBits) }

// scratchBytes is the size of two tiles for each worker that gets a task.
func (c contractionShape) scratchBytes(threads, numberBytes int) int {
	return 2 * c.tileLength() * min(c.tasks, threads) * numberBytes
}

func (c contractionShape) bytes(scratchBytes int) int64 {
	tables := 8 * c.window.Patterns(2)
	return hostmem.Resident(scratchBytes) + hostmem.Resident(c.tasks*tables) + int64(tables)
}

// contraction is the job that computes the sums of a butterfly.Contraction.
type contraction[T kernels.Float] struct {
	*space[T]
	contractionShape
	flip              bool
	x, scratch        []T
	tables            []float64 // by task
	current, previous []tileStage[T]
}

// tileStage mixes a few sites of a tile.
type tileStage[T kernels.Float] struct {
	grid  kernels.Grid
	sites []T
}

func (l *layer[T]) pairs(x []T, _ [][]T, window backends.Window) (table []float64, finish func(gain float64)) {
	s := l.space
	first, rest, restGain := l.Split(window)
	s.newLayer(first).apply(x, x, 1)

	sums, table := l.Contraction(window), make([]float64, window.Patterns(2))
	c := &contraction[T]{space: s, contractionShape: newContractionShape(s.paging, window), flip: l.Flip && !s.rows.FlipReduced, x: x}
	c.current, c.previous = c.stages(sums.CurrentSites, 0), c.stages(sums.PreviousSites, window.Before+1)
	c.sumInto(table)
	sums.Finish(table, s.rows.FlipReduced)
	return table, func(gain float64) { s.newLayer(rest).apply(x, x, gain*restGain) }
}

// sumInto gives each task a table of its own, and adds those up.
func (c *contraction[T]) sumInto(table []float64) {
	scratch, releaseScratch := borrow[T](c.space, c.scratchBytes(c.threads, kernels.Size[T]()))
	defer releaseScratch()
	tables, releaseTables := borrow[float64](c.space, 8*c.tasks*len(table))
	defer releaseTables()
	if c.scratch, c.tables = scratch, tables; c.err != nil {
		return
	}
	c.pool.Run(c.tasks, c)
	c.addTables(table, c.tables)
}

// stages mixes the sites that begin at the given bit of a tile's row number. Tiles have no gaps, so
// a stage takes no more rows than L1 has ways.
func (c *contraction[T]) stages(sites []kernels.SiteMatrix, rowBit int) (stages []tileStage[T]) {
	bit := c.columnBits + rowBit
	for _, count := range evenParts(len(sites), min(3, c.shape.MaxRowBits)) {
		grid := kernels.Grid{Bits: count, Len: 1 << bit, Stride: 1 << bit, Repeat: c.tileLength() >> (bit + count)}
		stages = append(stages, tileStage[T]{grid, c.sets[0].PackRows(nil, sites[:count])})
		bit, sites = bit+count, sites[count:]
	}
	return stages
}

func (c *contraction[T]) Do(worker, task int) {
	set, length := c.sets[worker], c.tileLength()
	u, v := c.scratch[2*worker*length:][:length], c.scratch[(2*worker+1)*length:][:length]
	perTask := c.tiles / c.tasks
	for tile := task * perTask; tile < (task+1)*perTask; tile++ {
		c.gather(u, tile)
		if c.flip {
			c.gather(v, c.tiles-1-tile)
		}
		c.contract(set, task, u, v)
	}
}

// contract adds the tile in u to the table of the task. Under Flip, v holds the opposite tile.
func (c *contraction[T]) contract(set kernels.Set[T], task int, u, v []T) {
	if c.flip {
		set.Mirror(v[:len(v)/2], v[len(v)/2:], 0, 1)
	} else {
		copy(v, u)
	}
	for _, stage := range c.current {
		set.Rows(u, stage.sites, stage.grid, kernels.Ahead[T]{From: &u[0]})
	}
	for _, stage := range c.previous {
		set.Rows(v, stage.sites, stage.grid, kernels.Ahead[T]{From: &v[0]})
	}
	c.multiply(set, c.tables[task*c.window.Patterns(2):], u, v)
}

// gather copies as much of a tile as the space stores, which is the length of dst.
func (c *contraction[T]) gather(dst []T, tile int) {
	low, tileBits := min(c.window.Low(), c.bits), log2(len(dst))
	between := tile & (1<<(low-c.columnBits) - 1)
	index := (tile-between)<<tileBits | between<<c.columnBits
	runBits, stepBits := c.columnBits, low
	if c.columnBits == low { // the rows follow one another
		runBits = min(c.pageBits, tileBits)
		stepBits = runBits
	}
	for ; len(dst) > 0; dst, index = dst[1<<runBits:], index+1<<stepBits {
		copy(dst[:1<<runBits], c.run(c.x, index))
	}
}

// multiply adds to the table the dot product of each row of u with the two rows of v that agree
// with it on all but the middle site.
func (c *contraction[T]) multiply(set kernels.Set[T], table []float64, u, v []T) {
	const minKernelColumns = 32
	columns, mid := 1<<c.columnBits, 1<<c.window.Before
	for row := range 1 << c.rowBits {
		below := row & (mid - 1)
		entry, partner := (row-below)<<1|below, row&^mid
		x, down, up := u[row*columns:][:columns], v[partner*columns:][:columns], v[(partner|mid)*columns:][:columns]
		if columns >= minKernelColumns {
			table[entry] += set.Dot(x, down)
			table[entry|mid] += set.Dot(x, up)
			continue
		}
		var withDown, withUp float64
		for j, value := range x {
			withDown += float64(value) * float64(down[j])
			withUp += float64(value) * float64(up[j])
		}
		table[entry] += withDown
		table[entry|mid] += withUp
	}
}
