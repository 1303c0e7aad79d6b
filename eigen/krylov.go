package eigen

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// krylov is an orthonormal basis that the operator maps into itself and one more vector, the next, apart from
// the known vectors that are taken out. When the room is used up, it keeps the part that matters most
// and goes on: the Krylov-Schur method.
type krylov struct {
	*Iteration
	known []Vector // orthonormal
	first int      // the basis and then the next vector are Vectors[first:]
	// The operator is that of the problem over unit, to this power.
	unit  float64
	power int

	// columns has the image of each vector of the basis, as weights of the basis and the next vector.
	columns  [][]float64
	restarts int
	// stretch is the most by which the operator has lengthened a vector.
	stretch float64
	// The next vector is a polynomial in the operator times the start. Its roots are the dropped eigenvalues
	// and those of the basis, and its leading coefficient is exp(-logLinks).
	dropped  []complex128
	logLinks float64
}

func (it *Iteration) newKrylov(first int, known ...Vector) *krylov {
	return &krylov{Iteration: it, known: known, first: first, unit: cmp.Or(it.Eigenvalue, 1), power: 1}
}

func (k *krylov) size() int  { return len(k.columns) }
func (k *krylov) full() bool { return k.first+k.size()+1 >= len(k.Vectors) }

// link is the weight of the next vector in the newest column.
func (k *krylov) link() float64 { return k.columns[k.size()-1][k.size()] }

// open begins from Vectors[first], and returns the norm that this has beside the known vectors.
func (k *krylov) open() float64 {
	k.columns, k.restarts, k.dropped, k.logLinks = nil, 0, nil, 0
	return k.orthonormalize(k.Vectors[k.first], k.known)[len(k.known)]
}

// extend takes the next vector into the basis, which is not full.
func (k *krylov) extend() {
	basis := k.Vectors[k.first : k.first+k.size()+1]
	source, product := basis[k.size()], k.Vectors[k.first+k.size()+1]
	for range k.power {
		k.Operator.Apply(product, source, 1/k.unit)
		source = product
		k.Products++
	}
	weights := k.orthonormalize(product, slices.Concat(k.known, basis))
	k.columns, k.stretch = append(k.columns, weights[len(k.known):]), max(k.stretch, floats.Norm(weights, 2))
	k.logLinks += math.Log(k.link())
}

// orthonormalize takes the others out of x and scales it to norm 1. It returns their weights in it, and
// last the norm of the rest. That is 0 if they span x.
func (it *Iteration) orthonormalize(x Vector, others []Vector) []float64 {
	weights := make([]float64, len(others)+1)
	// Most of a product lies along the last two vectors. With those gone, one pass over all is mostly enough.
	for pass, from := 0, max(0, len(others)-2); pass < 5; pass, from = pass+1, 0 {
		parts, terms := it.dots(x, others[from:]), []Term{{Scale: 1, Vector: x}}
		for i, part := range parts {
			terms, weights[from+i] = append(terms, Term{Scale: -part, Vector: others[from+i]}), weights[from+i]+part
		}
		if Add(it.Space, x, terms); from > 0 {
			continue
		}
		// Otherwise the rounding of what was removed is a large part of the rest.
		if norm := it.norm(x); !(norm <= floats.Norm(parts, 2)+it.Limits().Tiny/it.Limits().Epsilon) {
			it.Space.Scale(x, 1/norm)
			weights[len(others)] = norm
			break
		}
	}
	return weights
}

// matrix is the operator within the basis.
func (k *krylov) matrix() *mat.Dense {
	matrix := mat.NewDense(k.size(), k.size(), nil)
	for j, column := range k.columns {
		for i, weight := range column[:min(len(column), k.size())] {
			matrix.Set(i, j, weight)
		}
	}
	return matrix
}

// ritz solves that matrix.
func (k *krylov) ritz(rank ranking) schurForm {
	return newSchurForm(k.matrix(), k.Transposed == nil, rank)
}

// residual is the norm by which the operator leads out of the basis, from the block that begins at a row.
func (k *krylov) residual(s schurForm, row int) float64 {
	return k.link() * floats.Norm(s.q.RawRowView(k.size() - 1)[row:s.blockEnd(row)], 2)
}

// truncate keeps so many of the leading Schur vectors, which must not part a pair.
func (k *krylov) truncate(s schurForm, keep int) {
	basis, size, link := k.Vectors[k.first:], k.size(), k.link()
	s.rotate(k.Space, basis, keep)
	basis[keep], basis[size] = basis[size], basis[keep]
	k.columns, k.dropped = nil, append(k.dropped, s.values[keep:]...)
	for j := range keep {
		k.columns = append(k.columns, append(mat.Col(nil, j, s.t)[:keep], link*s.q.At(size-1, j)))
	}
}

// restart makes room. It keeps so many vectors and about half of the rest. A basis that makes slow progress
// takes more vectors, if it may.
func (k *krylov) restart(s schurForm, needed int) {
	const patience, mostVectors = 8, 64
	k.truncate(s, max(needed, s.blockEnd(max(1, needed+(k.size()-needed-1)/2)-1)))
	k.restarts++
	if room := len(k.Vectors) - k.first; k.restarts%patience == 0 && room < mostVectors {
		_ = k.grow(k.first + min(room+room/2, mostVectors))
	}
}

// lock makes known vectors of the first so many, after a restart or a truncation.
func (k *krylov) lock(count int) {
	k.known = append(k.known, k.Vectors[k.first:k.first+count]...)
	k.first, k.columns = k.first+count, k.columns[count:]
	for j := range k.columns {
		k.columns[j] = k.columns[j][count:]
	}
}

// logGain is the logarithm of the polynomial that leads to the next vector, given its distance from each root. An
// eigenvector there holds at most the inverse of that gain of the start, since the next vector has norm 1.
func (k *krylov) logGain(s schurForm, distance func(root complex128) float64) float64 {
	sum := -k.logLinks
	for _, root := range slices.Concat(k.dropped, s.values) {
		sum += math.Log(distance(root))
	}
	return sum
}

// lowestAmplified is the least z above the real parts of the eigenvalues at which the gain is reached, or 2.
func (k *krylov) lowestAmplified(s schurForm, gain float64) float64 {
	low, high := min(max(0, real(s.values[0])), 2), 2.0
	for range 54 {
		middle := (low + high) / 2
		if k.logGain(s, func(root complex128) float64 { return cmplx.Abs(complex(middle, 0) - root) }) >= math.Log(gain) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}
