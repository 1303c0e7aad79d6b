package backends

import (
	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/kernels"
)

// Multiplier is a Backend that multiplies dense matrices in main memory, and so can solve the plane.
type Multiplier interface {
	// DenseProduct serves a config that Plan has accepted. Its caller cuts a product into pieces of at most
	// MaxPieceRows rows, and brings the threads.
	DenseProduct(Config) kernels.DenseProduct
}

// MaxPieceRows bounds the rows of the result in one call of a Multiplier's product.
const MaxPieceRows = 60

// DenseProductOf refuses a backend that has none.
func DenseProductOf(backend Backend, config Config) (kernels.DenseProduct, error) {
	if multiplier, ok := backend.(Multiplier); ok {
		return multiplier.DenseProduct(config), nil
	}
	var others []string
	for _, other := range registered {
		if _, ok := other.(Multiplier); ok {
			others = append(others, other.Traits().Name)
		}
	}
	return nil, refusal.Errorf("backend %s does not solve the plane, which has no vector of rows: use %s", backend.Traits().Name, either(others))
}
