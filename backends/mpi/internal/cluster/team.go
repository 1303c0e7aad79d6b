package host

import (
	"time"

	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/workers"
	"github.com/merw-bench/merw/kernels"
)

// teamShape is a contractionShape whose tiles travel. If the window has sites among those that number
// the ranks, each tile lies in pieces on a team of ranks, whose members take turns to collect one.
// Under Flip, the opposite tile comes from the opposite team.
type teamShape struct {
	contractionShape         // tiles counts the pieces in a share, and tasks the tiles collected at once
	members, memberShift int // a member's number lies so far up in its rank
	pieceLength          int
}

func newTeamShape(l *layout, window lattice.Window) teamShape {
	const collectedNumbers = 1 << 18
	t := teamShape{contractionShape: newContractionShape(l, window), memberShift: max(0, window.Low()-l.bits)}
	t.members = 1 << max(0, window.High()-l.bits-t.memberShift)
	t.pieceLength = t.tileLength() / t.members
	t.tiles = 1 << l.bits / t.pieceLength
	t.tasks = max(1, min(t.tiles/t.members, collectedNumbers/t.tileLength(), 16))
	return t
}

// scratchLength has room for three tiles in each task: one in pieces to send, and two collected.
func (t teamShape) scratchLength() int { return 3 * t.tasks * t.tileLength() }

// teamContraction is a contraction that needs the shares of other ranks.
type teamContraction[T kernels.Float] struct {
	*contraction[T]
	team teamShape
	link Link
}

func newTeamContraction[T kernels.Float](c *contraction[T], link Link) teamContraction[T] {
	team := newTeamShape(c.layout, c.window)
	c.contractionShape = team.contractionShape
	return teamContraction[T]{c, team, link}
}

func (c teamContraction[T]) sumInto(table []float64) error {
	return c.sumWith(table, c.team.scratchLength()*kernels.Size[T](), func() {
		for first := 0; first < c.tiles; first += c.tasks * c.team.members {
			c.collect(first, false)
			if c.flip {
				c.collect(first, true)
			}
			if first+c.member() < c.tiles {
				c.pool.Run(c.tasks, workers.Func(func(worker, task int) {
					c.contract(c.sets[worker], task, c.room(task, ownTile), c.room(task, oppositeTile))
				}))
			}
		}
	})
}

func (c teamContraction[T]) member() int {
	return c.place.rank >> c.team.memberShift & (c.team.members - 1)
}

// The tiles in the scratch of a task.
const (
	outgoingPieces = iota
	ownTile
	oppositeTile
)

func (c teamContraction[T]) room(task, tile int) []T {
	return c.scratch[(3*task+tile)*c.tileLength():][:c.tileLength()]
}

// collect gives each task of each member one tile, from first on, or the tile opposite to that.
func (c teamContraction[T]) collect(first int, opposite bool) {
	members, length := c.team.members, c.team.pieceLength
	partners, into := c.place.rank, ownTile
	if opposite {
		partners, into = partners^(1<<c.place.rankBits-1), oppositeTile
	}
	partners &^= (members - 1) << c.team.memberShift
	takers := min(members, c.tiles) // a narrow strip has fewer tiles than members

	c.pool.Run(c.tasks*takers, workers.Func(func(_, n int) {
		tile := first + n
		if opposite {
			tile = c.tiles - 1 - tile
		}
		c.gather(c.room(n/takers, outgoingPieces)[n%takers*length:][:length], tile)
	}))
	start := time.Now()
	for task := range c.tasks {
		for member := range members {
			rank := partners | member<<c.team.memberShift
			if c.member() < takers {
				c.link.Receive(0, rank, Bytes(c.room(task, into)[member*length:][:length]))
			}
			if member < takers {
				c.link.Send(0, rank, Bytes(c.room(task, outgoingPieces)[member*length:][:length]))
			}
		}
	}
	c.link.Wait(0)
	c.product.exchange.spent += time.Since(start)
}
