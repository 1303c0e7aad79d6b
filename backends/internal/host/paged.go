package host

import (
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/workers"
	"github.com/merw-bench/merw/kernels"
)

// Paged is what Kernels.Open returns: a Space that lends its memory and its threads to operations
// that it does not have itself.
type Paged[T kernels.Float] interface {
	backends.Space
	// PageBits is the base-2 logarithm of the length of a page.
	PageBits() int
	// Page is the entries of x from page<<PageBits on. Any goroutine may call it.
	Page(x backends.Vector, page int) []T
	// Pool has at most Config.Threads workers.
	Pool() *workers.Pool
}

var _ Paged[float64] = (*space[float64])(nil)

func (s *space[T]) PageBits() int { return s.pageBits }

func (s *space[T]) Page(x backends.Vector, page int) []T { return s.page(numbers[T](x), page) }

func (s *space[T]) Pool() *workers.Pool { return s.pool }
