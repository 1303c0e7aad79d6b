package host

import (
	"unsafe"

	"github.com/merw-bench/merw/internal/backends"
	"github.com/merw-bench/merw/internal/kernels"
	"github.com/merw-bench/merw/internal/workers"
)

// mailboxSlots is the fewest rounds that need no acknowledgement: the token of round r+2 shows that
// the partner has finished round r, and it arrives before round r+4 starts.
const mailboxSlots = 4

// mailboxBytes is the shared memory that each rank needs for the mailbox route, or 0 if that does
// not serve this shape.
func (e exchangeShape) mailboxBytes(config backends.Config) int {
	if e.ranks != 2 || e.blocks == 0 {
		return 0
	}
	return mailboxSlots * 2 * e.ranks * e.sliceLength * int(config.Precision.Bytes())
}

// mailbox is the pairwise route for two ranks of one host. A rank copies its spans to shared memory
// and sends only a token, and its partner mixes straight from there.
type mailbox[T kernels.Float] struct {
	*pairwise[T]
	boxes   [2][]T // by rank
	postJob workers.Job
}

func newMailbox[T kernels.Float](of *exchange[T], boxes [2][]byte) *mailbox[T] {
	e := &mailbox[T]{pairwise: newPairwise(of)}
	for rank, box := range boxes {
		e.boxes[rank] = unsafe.Slice((*T)(unsafe.Pointer(&box[0])), len(box)/kernels.Size[T]())
	}
	e.postJob = workers.Func(e.post)
	e.hold(2 * int64(e.mailboxBytes(e.config)))
	return e
}

func (e *mailbox[T]) slot(round, rank int) spans[T] {
	length := e.ranks * e.sliceLength
	room := e.boxes[rank][round%mailboxSlots*2*length:]
	return spans[T]{room[:e.spanLength], room[length:][:e.spanLength]}
}

func (e *mailbox[T]) post(_, task int) {
	e.slot(e.round, e.place.rank).slice(task, e.columns()).copyFrom(e.home(e.round).slice(task, e.columns()))
}

func (e *mailbox[T]) start(round int) {
	e.pool.Run(e.tasks(), e.postJob)
	tokens, partner := e.collected(round), e.swaps[0].partner
	e.link.Receive(round%2, partner, Bytes(tokens.low[:1]))
	e.link.Send(round%2, partner, Bytes(tokens.high[:1]))
}

func (e *mailbox[T]) finish(round int) {
	e.complete(round, e.swaps[0], e.slot(round, e.swaps[0].partner))
}
