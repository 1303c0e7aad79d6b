package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"

	"github.com/merw-bench/merw/kernels/internal/generate/table"
)

// MultiplyBlock keeps the sums in the lowest registers, then a row of b, then two entries of a.
func (t target) MultiplyBlock(rows int) {
	t.begin(table.MultiplyBlock(rows))
	dst, a, b, depth := pointer("dst"), pointer("a"), pointer("b"), inRegister(address("depth"))
	rowStep, depthStep, bStride := inRegister(t.toBytes("rowStep")), inRegister(t.toBytes("depthStep")), inRegister(t.toBytes("bStride"))
	width, lower := t.BlockWidth(), operand.Mem{Base: build.GP64()} // the fourth row of a, since an index scales by 1 or 2 but not 3
	build.LEAQ(a.Idx(rowStep, 2), lower.Base)
	build.ADDQ(rowStep, lower.Base)
	for i := range rows * width {
		low := lowPart(t.vector(i)) // this clears all of it, and needs no AVX-512DQ
		build.VXORPD(low, low, low)
	}

	build.Label("depth")
	for i := range width {
		t.move(b.Offset(i*t.RegisterBytes), t.vector(rows*width+i))
	}
	for row := range rows {
		entry, factor := []operand.Mem{a, lower}[row/3], t.vector((rows+1)*width+row%2)
		if row%3 > 0 {
			entry = entry.Idx(rowStep, uint8(row%3))
		}
		t.broadcast(entry, factor)
		for i := range width {
			t.multiplyAdd(t.vector(rows*width+i), factor, t.vector(row*width+i))
		}
	}
	build.ADDQ(depthStep, a.Base)
	build.ADDQ(depthStep, lower.Base)
	build.ADDQ(bStride, b.Base)
	countDown(depth, 1, "depth")

	dstStride := inRegister(t.toBytes("dstStride"))
	store := func(add bool) {
		for row := range rows {
			for i := range width {
				sum, place := t.vector(row*width+i), dst.Offset(i*t.RegisterBytes)
				if add {
					t.add(place, sum, sum)
				}
				t.move(sum, place)
			}
			build.ADDQ(dstStride, dst.Base)
		}
		end()
	}
	build.CMPQ(address("add"), operand.I8(0))
	build.JNE(operand.LabelRef("add"))
	store(false)
	build.Label("add")
	store(true)
}
