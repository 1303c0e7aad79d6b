// Package table holds what the generators of all architectures share: the routines that package
// kernels expects, and the Go source that hands them over.
package table

import (
	"fmt"
	"go/format"
	"math/bits"
	"os"
	"strings"
)

// Routine is a kernel's name, its signature in terms of T, and the Go code that it equals.
type Routine struct{ Name, Signature, Equals string }

const (
	ahead       = "ahead *T, aheadStride, aheadStep int)"
	permutation = "func(dst, src *T, places *int32, n int, weights *T, mask int)"
)

// The routines that every target has once.
var (
	Head   = Routine{"Head", "func(dst, src, sites, table, factors *T, scale T, chunks int, " + ahead, "Portable.Head, with chunks of its own size"}
	Mirror = Routine{"Mirror", "func(a, b *T, n int, keep, cross T)",
		"for i := range n { a[i], b[n-1-i] = keep*a[i]+cross*b[n-1-i], keep*b[n-1-i]+cross*a[i] }"}
	Scale   = Routine{"Scale", "func(x *T, n int, c T)", "for i := range n { x[i] *= c }"}
	Combine = Routine{"Combine", "func(dst, x, y, z *T, n int, a, b, c T) float64",
		"for i := range n { dst[i] = a*x[i] + b*y[i] + c*z[i]; sum += float64(dst[i]) * float64(dst[i]) }"}
	Multiply   = Routine{"Multiply", "func(dst, x, y *T, n int, c T)", "for i := range n { dst[i] = c * y[i] * x[i] }"}
	Dot        = Routine{"Dot", "func(x, y *T, n int) float64", "for i := range n { sum += float64(x[i]) * float64(y[i]) }"}
	Prefetch   = Routine{"Prefetch", "func(x *T, n int)", "_ = x[:n] // starts to load it into L2"}
	Accumulate = Routine{"Accumulate", "func(sum *float64, x *T, n int, c float64)", "for i := range n { sum[i] += c * float64(x[i]) }"}
	Transpose  = Routine{"Transpose", "func(dst, src *T, dstStride, srcStride, n int)",
		"Portable.Transpose, with a row for each lane and n columns"}
	Scatter       = Routine{"Scatter", permutation, "Portable.Scatter, on n cells and with mask+1 weights"}
	Gather        = Routine{"Gather", permutation, "Portable.Gather, on n cells and with mask+1 weights"}
	MultiplyCells = Routine{"MultiplyCells", "func(dst, x, y, cell *T, n int)", "for i := range n { dst[i] = cell[i%len(cell)] * y[i] * x[i] }"}
)

// These must equal the constants in package kernels.
const (
	TileBytes      = 256
	MaxBundle      = 5
	CellBytes      = 64
	LookAhead      = 128
	MaxStack       = 16
	BlockRows      = 6
	MaxCascadeBits = 3
)

// Mix is the routine for a stack of so many rows.
func Mix(rows int) Routine {
	return Routine{fmt.Sprint("Mix", rows), "func(x, matrix *T, n, stride, repeat int)", fmt.Sprintf("Portable.Mix, with %d rows", rows)}
}

// Cascade is the routine for a cascade of so many sites.
func Cascade(bits int) Routine {
	return Routine{fmt.Sprint("Cascade", bits), "func(dst, src, weights *T, n, dstStride, srcStride, repeat, runs int, " + ahead,
		fmt.Sprintf("Portable.Cascade, with Bits = %d", bits)}
}

// MultiplySparse is the routine for matrices with so many rows in a bundle.
func MultiplySparse(bundle int) Routine {
	return Routine{fmt.Sprint("MultiplySparse", bundle),
		"func(dst, src *T, dstStride, srcStride int, rows *uint32, n int, sources *int32, weights, ahead *T, aheadStep int)",
		fmt.Sprintf("Portable.MultiplySparse, with n rows of TileBytes in bundles of %d", bundle)}
}

// MultiplyBlock is the routine for a block of a dense product with so many rows.
func MultiplyBlock(rows int) Routine {
	return Routine{fmt.Sprint("MultiplyBlock", rows), "func(dst, a, b *T, depth, dstStride, rowStep, depthStep, bStride, add int)",
		fmt.Sprintf("MultiplyDense, on %d rows of one block; unless add is 0, it adds to dst", rows)}
}

// BlockWidth is how many registers each row of such a block has.
func (t Target) BlockWidth() int { return max(2, LineBytes/t.RegisterBytes) }

// BundleWidth is how many registers of each row of a bundle are summed at a time. They leave a
// register for each weight, and one for the input.
func (t Target) BundleWidth(bundle int) int {
	return min(TileBytes/t.RegisterBytes, 1<<(bits.Len(uint((t.Registers()-1)/bundle-1))-1))
}

// LineBytes is the size of a cache line.
const LineBytes = 64

// Unroll is the number of registers that a vector routine takes from each slice in one iteration.
const Unroll = 4

// Rows is the routine that mixes so many sites.
func Rows(bits int, weighted bool) Routine {
	method, signature := "Rows", "func(x, sites *T, n, stride, repeat int, "+ahead
	if weighted {
		method, signature = "WeightedRows", "func(x, sites *T, n, stride int, lower, upper, factors, "+ahead
	}
	return Routine{fmt.Sprint(method, bits), signature, fmt.Sprintf("Portable.%s, with grid.Bits = %d", method, bits)}
}

// Target is an instruction set and a number type.
type Target struct {
	ISA                                 string
	RegisterBytes, NumberBytes, RowBits int
	// Adding selects the butterflies that take every ToDown to be 1.
	Adding bool
}

// Double reports whether the numbers are float64.
func (t Target) Double() bool { return t.NumberBytes == 8 }

// Registers is the number of vector registers.
func (t Target) Registers() int {
	if t.ISA == "avx2" {
		return 16
	}
	return 32
}

// Lanes is the number of numbers in a register.
func (t Target) Lanes() int { return t.RegisterBytes / t.NumberBytes }

// LaneBits is the number of sites inside a register.
func (t Target) LaneBits() int { return bits.TrailingZeros(uint(t.Lanes())) }

// Name is the Go name of the routine.
func (t Target) Name(r Routine) string {
	if t.Adding {
		r.Name = "Adding" + r.Name
	}
	return fmt.Sprintf("%sFloat%d%s", t.ISA, 8*t.NumberBytes, r.Name)
}

// Typed puts the number type in place of T.
func (t Target) Typed(source string) string {
	return strings.ReplaceAll(source, "T", fmt.Sprint("float", 8*t.NumberBytes))
}

// Emitter generates the routines of one target.
type Emitter interface {
	Head()
	Rows(bits int, weighted bool)
	Cascade(bits int)
	Mirror()
	Scale()
	Combine()
	Multiply()
	Dot()
	Prefetch()
	Accumulate()
	MultiplySparse(bundle int)
	Transpose()
	Scatter()
	Gather()
	MultiplyCells()
	Mix(rows int)
	MultiplyBlock(rows int)
}

// Emit generates every routine, and returns the Go source of their table. The second emitter is for the
// Adding butterflies, or nil for none.
func (t Target) Emit(e, adding Emitter) string {
	var source strings.Builder
	fmt.Fprintf(&source, "\nvar %s = &assembly[%s]{\nlanes: %d,\n", t.Name(Routine{}), t.Typed("T"), t.Lanes())
	family := func(field string, members int, emit func(member int) Routine) {
		var names, signature string
		for member := 1; member <= members; member++ {
			routine := emit(member)
			names, signature = names+t.Name(routine)+",\n", t.Typed(routine.Signature)
		}
		fmt.Fprintf(&source, "%s: []%s{\n%s},\n", field, signature, names)
	}
	butterflies := func(field string, e Emitter) {
		e.Head()
		fmt.Fprintf(&source, "%s: butterflies[%s]{\nhead: %s,\n", field, t.Typed("T"), t.Name(Head))
		family("rows", t.RowBits, func(bits int) Routine { e.Rows(bits, false); return Rows(bits, false) })
		family("weightedRows", t.RowBits, func(bits int) Routine { e.Rows(bits, true); return Rows(bits, true) })
		source.WriteString("},\n")
	}
	if butterflies("butterflies", e); adding != nil {
		t.Adding = true
		butterflies("adding", adding)
		t.Adding = false
	}
	family("cascade", MaxCascadeBits, func(bits int) Routine { e.Cascade(bits); return Cascade(bits) })
	family("multiplySparse", MaxBundle, func(bundle int) Routine { e.MultiplySparse(bundle); return MultiplySparse(bundle) })
	family("mix", min(MaxStack, t.Registers()-2)-1, func(member int) Routine { e.Mix(member + 1); return Mix(member + 1) })
	routines := []Routine{Mirror, Scale, Combine, Multiply, Dot, Accumulate, Prefetch, Transpose, Scatter, Gather, MultiplyCells}
	for i, emit := range []func(){
		e.Mirror, e.Scale, e.Combine, e.Multiply, e.Dot, e.Accumulate, e.Prefetch, e.Transpose, e.Scatter, e.Gather, e.MultiplyCells,
	} {
		emit()
		fmt.Fprintf(&source, "%s%s: %s,\n", strings.ToLower(routines[i].Name[:1]), routines[i].Name[1:], t.Name(routines[i]))
	}
	if t.Double() {
		fmt.Fprintf(&source, "}\n\nvar %sBlocks = &blockProducts{\ncolumns: %d,\n", t.ISA, t.BlockWidth()*t.Lanes())
		family("routines", BlockRows, func(rows int) Routine { e.MultiplyBlock(rows); return MultiplyBlock(rows) })
	}
	return source.String() + "}\n"
}

// MixRegisters orders the work on the sites that number 2^bits registers from first on. It goes
// depth first, so that arithmetic starts while later rows are still loading.
func MixRegisters(first, bits int, load func(row int), butterfly func(site, down, up int), store func(row int)) {
	if bits == 0 {
		load(first)
		return
	}
	half := 1 << (bits - 1)
	MixRegisters(first, bits-1, load, butterfly, nil)
	MixRegisters(first+half, bits-1, load, butterfly, nil)
	for row := first; row < first+half; row++ {
		butterfly(bits-1, row, row+half)
		if store != nil {
			store(row)
			store(row + half)
		}
	}
}

// CascadeRegisters orders the work of a cascade as MixRegisters does. Each pair of rows leaves one of its
// registers free and takes the one that was, so there must be one more than rows.
func CascadeRegisters(bits int, load func(row, register int), move func(from, to int), multiplyAdd func(weight, term, sum int), store func(row, register int)) {
	registers, free := make([]int, 1<<bits), 1<<bits
	MixRegisters(0, bits, func(row int) {
		registers[row] = row
		load(row, row)
	}, func(site, down, up int) {
		weight := func(row int) int { return 2<<site - 2 + row&(2<<site-1) }
		move(registers[down], free)
		multiplyAdd(weight(down), registers[up], registers[down])
		multiplyAdd(weight(up), registers[up], free)
		registers[up], free = free, registers[up]
	}, func(row int) { store(row, registers[row]) })
}

// TransposeRegisters turns the rows of a square in the first side registers into its columns, which
// it hands to store. Zip interleaves the lower halves of a and b into low, and the upper into high.
func TransposeRegisters(side int, zip func(a, b, low, high int), store func(register int)) {
	first := 0
	for done := 1; done < side; done, first = 2*done, first+side {
		for i := range side / 2 {
			zip(first+i, first+side/2+i, first+side+2*i, first+side+2*i+1)
		}
	}
	for i := range side {
		store(first + i)
	}
}

// Banner marks a file as generated.
const Banner = "// Code generated by kernels/internal/generate. DO NOT EDIT.\n\n"

// WriteGo writes a generated file of package kernels.
func WriteGo(path, declarations string) error {
	source, err := format.Source([]byte(Banner + "package kernels\n" + declarations))
	if err != nil {
		return err
	}
	return os.WriteFile(path, source, 0o644)
}
