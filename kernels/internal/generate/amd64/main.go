// Command amd64 writes the AVX2 and AVX-512 kernels, their Go declarations, and the tables that
// package kernels picks them from.
package main

import (
	"flag"
	"log"

	"github.com/mmcloughlin/avo/build"

	"github.com/merw-bench/merw/kernels/internal/generate/table"
)

func main() {
	path := flag.String("tables", "", "Go file for the tables of routines")
	flag.Parse()

	tables := ""
	for _, t := range []table.Target{
		{ISA: "avx2", RegisterBytes: 32, RowBits: 3},
		{ISA: "avx512", RegisterBytes: 64, RowBits: 4},
	} {
		for _, t.NumberBytes = range []int{8, 4} {
			var adding table.Emitter
			if t.Double() {
				variant := target{t}
				variant.Adding = true
				adding = variant
			}
			tables += t.Emit(target{t}, adding)
		}
	}
	build.Generate()
	if err := table.WriteGo(*path, tables); err != nil {
		log.Fatal(err)
	}
}
