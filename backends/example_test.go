package backends_test

import (
	"fmt"
	"log"
	"math"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/purego"
	"github.com/merw-bench/merw/eigen"
)

// Count the ways to fill a board of 4 × 4 squares so that no two neighbours are occupied.
func Example() {
	const side = 4
	var withinRow, nextRow backends.Operator
	for site := range side {
		nextRow = append(nextRow, backends.Gate{Sites: []int{site}, Matrix: []backends.Entry{{From: 0, To: 0}, {From: 0, To: 1}, {From: 1, To: 0}}})
		if site > 0 {
			withinRow = append(withinRow, backends.Gate{Sites: []int{site - 1, site}, Diagonal: []float64{0, 0, 0, math.Inf(-1)}})
		}
	}

	backend := purego.New()
	request := backends.Request{
		Basis:   backends.Basis{Sites: side, Symbols: 2},
		Config:  backends.Config{Precision: eigen.Float64, Threads: 1},
		Vectors: 2,
	}
	must(backends.PlanFor(backend, request))
	space := must(backend.Open(request))
	defer space.Close()

	addRow := must(space.Compile(append(nextRow, withinRow...)))
	ways, ones := must(space.NewVector()), must(space.NewVector())
	space.Fill(ones, 1)
	space.Fill(ways, 0)
	space.Write(ways, 0, []float64{1}) // an empty row above the board
	for range side {
		addRow.Apply(ways, ways, 1)
	}
	fmt.Println(space.Dot(ways, ones), space.Err())
	// Output: 1234 <nil>
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
