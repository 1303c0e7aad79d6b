package compare

import (
	"math/rand/v2"
	"slices"
	"sort"

	"golang.org/x/perf/benchmath"
	"gonum.org/v1/gonum/floats"
)

const (
	// benchmath is exact only without ties, and up to this many samples a side.
	benchmathExactSamples = 50
	// Counting takes time in the square of the number of pairs of an old and a new sample.
	mostCountedPairs = 200 * 200
	randomSplits     = 100_000
)

// rankSumP is the p of the Mann-Whitney U test: twice the smaller tail of one side's rank sum over
// all splits of the pooled samples, capped at 1.
func rankSumP(a, b []float64) float64 {
	if len(a) > len(b) {
		a, b = b, a
	}
	pooled := slices.Concat(a, b)
	slices.Sort(pooled)
	if len(b) <= benchmathExactSamples && len(slices.Compact(slices.Clone(pooled))) == len(pooled) {
		sample := func(values []float64) *benchmath.Sample {
			return benchmath.NewSample(slices.Clone(values), &benchmath.DefaultThresholds)
		}
		return min(1, benchmath.AssumeNothing.Compare(sample(a), sample(b)).P)
	}
	tails := countedTails
	if len(a) > mostCountedPairs/len(b) {
		tails = sampledTails
	}
	lower, upper := tails(doubledRanks(pooled, pooled), len(a), sum(doubledRanks(a, pooled)))
	return min(1, 2*lower, 2*upper)
}

// doubledRanks gives equal values their mean rank, counted from 0 and doubled to be whole.
func doubledRanks(values, sorted []float64) []int {
	ranks := make([]int, len(values))
	for i, value := range values {
		first, _ := slices.BinarySearch(sorted, value)
		end := sort.Search(len(sorted), func(j int) bool { return sorted[j] > value })
		ranks[i] = first + end - 1
	}
	return ranks
}

// countedTails gives the chances that size of the ascending ranks sum to at most, and to at least, observed.
func countedTails(ranks []int, size, observed int) (lower, upper float64) {
	// ways[k][excess] counts the choices of k ranks so far whose sum exceeds that of the first k by excess.
	ways := make([][]float64, size+1)
	ways[0] = []float64{1}
	for i, rank := range ranks {
		// A choice of fewer could not reach size with the ranks that are left.
		fewest := max(1, size-(len(ranks)-1-i))
		for k := min(i+1, size); k >= fewest; k-- {
			shift := rank - ranks[k-1]
			ways[k] = append(ways[k], make([]float64, shift+len(ways[k-1])-len(ways[k]))...)
			floats.Add(ways[k][shift:], ways[k-1])
		}
	}
	counts, excess := ways[size], observed-sum(ranks[:size])
	total := floats.Sum(counts)
	return floats.Sum(counts[:excess+1]) / total, floats.Sum(counts[excess:]) / total
}

// sampledTails estimates countedTails, and shuffles the ranks. The normal approximation would not do:
// it is far off at any size if one side is small or most samples are equal.
func sampledTails(ranks []int, size, observed int) (lower, upper float64) {
	random := rand.New(rand.NewPCG(1, 1)) // the same samples always get the same verdict
	lower, upper = 1, 1                   // the observed split is one of them, so p is never 0
	for range randomSplits - 1 {
		for i := range size {
			j := i + random.IntN(len(ranks)-i)
			ranks[i], ranks[j] = ranks[j], ranks[i]
		}
		drawn := sum(ranks[:size])
		if drawn <= observed {
			lower++
		}
		if drawn >= observed {
			upper++
		}
	}
	return lower / randomSplits, upper / randomSplits
}

func sum(ranks []int) (total int) {
	for _, rank := range ranks {
		total += rank
	}
	return total
}
