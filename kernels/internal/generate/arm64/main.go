// Command arm64 writes the NEON kernels and their Go declarations. avo knows only x86, so this
// generator prints the assembly itself.
package main

import (
	"cmp"
	"flag"
	"log"
	"os"
	"strings"

	"github.com/merw-bench/merw/kernels/internal/generate/table"
)

func main() {
	assemblyPath := flag.String("out", "", "file for the assembly")
	goPath := flag.String("tables", "", "Go file for the declarations and the tables of routines")
	flag.Parse()

	var assembly, declarations strings.Builder
	assembly.WriteString(table.Banner + "#include \"textflag.h\"\n")
	for _, numberBytes := range []int{8, 4} {
		t := &target{
			Target:   table.Target{ISA: "neon", RegisterBytes: 16, NumberBytes: numberBytes, RowBits: 4},
			assembly: &assembly, declarations: &declarations,
		}
		declarations.WriteString(t.Emit(t, nil))
	}
	err := cmp.Or(os.WriteFile(*assemblyPath, []byte(assembly.String()), 0o644), table.WriteGo(*goPath, declarations.String()))
	if err != nil {
		log.Fatal(err)
	}
}
