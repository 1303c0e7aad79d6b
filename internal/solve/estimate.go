package solve

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/observe"
)

// Estimate is merw.Estimate.
func (j *Job) Estimate(ctx context.Context) (time.Duration, error) {
	if j.served.StandIn {
		return 0, nil
	}
	cost := j.predictCost(j.method)
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	setUp, product, err := j.timeProduct()
	return time.Duration(min(setUp+product*cost, 1e9) * float64(time.Second)), err
}

// forecastLength is that of the shortest vector on which a forecast saves more time than it takes.
const forecastLength = 1 << 19

// powerIsFaster holds away from the critical point, where few products are needed.
func (j *Job) powerIsFaster() bool {
	return j.length() >= forecastLength && !j.indefinite() && j.served.PairsInPlace && j.predictCost(eigen.Power) < j.predictCost(eigen.Lanczos)
}

// Costs, in products.
const (
	pairsCost    = 3
	vectorCost   = 0.9 // the updates and dot products of a step that keeps several vectors
	checkCost    = 0.2 // the occasional sketches of one that does not
	analysisCost = 100
)

// forecast is the number of products without steering or a kept basis. It grows at most in proportion to
// the width, as it does at the critical point, so two narrow strips bound it.
func (j *Job) forecast(method eigen.Method) float64 {
	if products, known := j.forecasts[method]; known {
		return products
	}
	pilot := *j
	pilot.Backend, pilot.Config = backends.Local(), backends.Config{Precision: j.Config.Precision, Threads: 1}
	if pilot.sublattices, pilot.basisVectors = nil, 0; pilot.serve() != nil {
		return mostPilotProducts
	}
	wider := pilot.narrowed(1 << 13)
	products := wider.countProducts(method)
	if narrower := wider.narrowed(wider.length() / 8); narrower.Strip.Width < wider.Strip.Width && wider.Strip.Width < j.Strip.Width {
		growth := max(0, products-narrower.countProducts(method)) / float64(wider.Strip.Width-narrower.Strip.Width)
		products += growth * float64(j.Strip.Width-wider.Strip.Width)
	}
	j.forecasts[method] = products
	return products
}

// levelCost is the time of a level in products, with their orthogonalization.
const levelCost = 250

// predictCost is the time of the job in units of one product.
func (j *Job) predictCost(method eigen.Method) float64 {
	products, table := j.forecast(method), float64(pairsCost)
	if method == eigen.Lanczos { // the second trip only fills the longest gap in the basis
		products = products/2 + products/2/float64(j.basisVectors+1)
	}
	if j.sublattices != nil { // it goes over every row but those that a relabelling gives
		table += float64(j.rows()) / float64(len(j.sublattices.Relabellings())) / float64(j.length())
	}
	steered := min(products, 20+0.45*products) // as measured from width 16 to 32
	cost := steered*(1+checkCost) + table
	if method.Vectors(j.indefinite()) > 1 {
		cost = products*(1+vectorCost) + table
	}
	if j.twoSided {
		cost *= 2
	}
	// The proof of the answer is half a trip of Lanczos, or a second solve.
	if _, known := observe.KnownSecond(j.Strip); !known && j.vectors(method) >= eigen.WorkVectors {
		cost *= 1.3
	} else if !known {
		cost *= 2.2
	}
	for _, asked := range []bool{j.Gap, j.Thermo} {
		if asked {
			cost += analysisCost
		}
	}
	if j.Levels > 1 {
		cost += levelCost * float64(j.Levels+3)
	}
	return cost
}

// narrowed is the job on the widest similar strip whose vectors have at most so many entries, or
// else on the narrowest there is.
func (j *Job) narrowed(entries int64) *Job {
	for narrower := *j; j.length() > entries; {
		var err error
		if narrower.Strip, err = narrower.Strip.Narrower(); err != nil {
			break
		}
		next := new(narrower)
		if next.Context, next.basis = (observe.Context{Lean: true}), next.Strip.Basis(); j.sublattices != nil {
			if next, err = next.reduced(); err != nil { // a bar with an odd side
				continue
			}
		} else if next.serve() != nil {
			break
		}
		j = next
	}
	return j
}

// mostPilotProducts stands for a method that fails.
const mostPilotProducts = 2000

// countProducts solves a narrow strip.
func (j *Job) countProducts(method eigen.Method) float64 {
	const limit = mostPilotProducts
	pilot := *j
	if pilot.method = method; pilot.length() > 1<<18 {
		return limit
	}
	e, err := pilot.open(nil)
	if err != nil {
		return limit
	}
	defer e.Space.Close()
	e.Nudged = nil // steering would hide how the count grows with the width
	for err == nil && !e.Converged && e.Products < limit {
		err = e.Step()
	}
	if err != nil {
		return limit
	}
	return float64(e.Products)
}

// timeProduct gives the seconds before the first product and for each one, scaled up from a strip
// that is quick to try.
func (j *Job) timeProduct() (setUp, product float64, err error) {
	trial, storesMatrix := *j.narrowed(1 << 24), j.Backend.Traits().StoresMatrix
	if storesMatrix {
		trial = *j.narrowed(1 << 12)
	}
	trial.Reduction = Reduction(trial.served.Layout)
	trial.method, trial.minVectors, trial.Gap, trial.Thermo, trial.Levels = eigen.Power, 0, false, false, 0
	start := time.Now()
	e, err := trial.open(nil)
	if err != nil {
		return 0, 0, err
	}
	var seconds [4]float64
	for i := range seconds {
		e.Operator.Apply(e.Vectors[0], e.Vectors[0], 1)
		seconds[i] = time.Since(start).Seconds()
		e.Start(e.Vectors[0])
		start = time.Now()
	}
	scale, best := float64(j.length())/float64(trial.length()), slices.Min(seconds[:])
	err = cmp.Or(e.Err(), e.Space.Close())
	if storesMatrix { // the first product built the matrix
		return (seconds[0] - best) * scale * scale, best * scale * scale, err
	}
	sites := float64(j.Strip.Width) / float64(trial.Strip.Width)
	return (seconds[0] - best) * scale * float64(j.mostVectors(j.method)), best * scale * sites, err
}
