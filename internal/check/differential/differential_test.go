// Package differential_test draws requests at random and compares all that merw answers with a dense
// solution in math/big. It sees only the public package, so it shares no code with what it checks.
//
//	go test ./internal/check/differential                 a few hundred cases
//	make soak ARGS='-backend cuda'                  20,000
//	go test ./internal/check/differential -v -case 1234   one of them again, given the same flags and tags
package differential_test

import (
	"flag"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

var (
	casesFlag     = flag.Int("cases", 300, "how many cases to run")
	caseFlag      = flag.Int("case", -1, "run only the case with this number")
	seedFlag      = flag.Uint64("seed", 1, "another seed draws other cases")
	showFlag      = flag.Int("show", 10, "how many wrong cases to print, and how many declined ones")
	familyFlag    = flag.String("family", "", "draw only this family of models")
	backendFlag   = flag.String("backend", "", "force a backend (default: those that run on this CPU)")
	isaFlag       = flag.String("isa", "", "force an instruction set of simd")
	storageFlag   = flag.String("storage", "", "force a storage")
	solverFlag    = flag.String("solver", "", "force a solver")
	precisionFlag = flag.String("precision", "", "force a precision")
)

func TestAgainstOracle(t *testing.T) {
	e, err := findEngines()
	switch {
	case err != nil:
		t.Fatal(err)
	case len(e.storages) == 0:
		t.Fatalf("unknown storage %q: use one of %v", *storageFlag, sequence(len(storages), func(i int) string { return storages[i].name }))
	case *familyFlag != "" && !slices.ContainsFunc(families, func(f family) bool { return f.name == *familyFlag }):
		t.Fatalf("unknown family %q: use one of %v", *familyFlag, sequence(len(families), func(i int) string { return families[i].name }))
	}
	first, count := 0, max(0, *casesFlag)
	if *caseFlag >= 0 {
		first, count = *caseFlag, 1
	}
	all := runCases(first, count, e)
	if len(all) == 0 {
		t.Fatal("no case ran: merw refuses every draw with these flags")
	}

	wrongs, declines := all.with(wrong), all.with(declinedWhole, declinedValue)
	shown := slices.Concat(wrongs[:min(len(wrongs), *showFlag)], declines[:min(len(declines), *showFlag)])
	if count == 1 {
		shown = all
	}
	for _, v := range shown {
		fmt.Fprintln(t.Output(), v)
	}
	t.Logf("seed %d, on %v; %d cases had no draw that was accepted\n%s", *seedFlag, e, count-len(all), all.summary())
	if len(wrongs) > 0 {
		t.Errorf("%d of %d cases are wrong", len(wrongs), len(all))
	}
	allowed := mostDeclined * float64(len(all))
	if len(all) < soakCases { // the count in a smaller sample scatters by its root
		allowed += 2 * math.Sqrt(allowed)
	}
	if float64(len(declines)) > allowed {
		t.Errorf("%d of %d cases are declined, which is more than %v%%", len(declines), len(all), 100*mostDeclined)
	}
}

func runCases(first, count int, e engines) verdicts {
	all := make(verdicts, count)
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for i := int(taken.Add(1)) - 1; i < count; i = int(taken.Add(1)) - 1 {
				if t := drawTrial(*seedFlag, first+i, e); t != nil {
					all[i] = judge(t)
					t.strip.rows, t.strip.energies, t.strip.totals, t.strip.steps = nil, nil, nil, nil // a long run keeps every verdict
				}
			}
		})
	}
	workers.Wait()
	return all.where(func(v *verdict) bool { return v != nil })
}
