package merw

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/merw-bench/merw/internal/backends"
	"github.com/merw-bench/merw/internal/backends/registry"
	"github.com/merw-bench/merw/internal/eigen"
)

// Estimate predicts how long [Solve] would take, usually within a factor of two. It counts products
// on narrow strips and times one on a vector of at most 128 MiB.
func Estimate(ctx context.Context, model Model, options Options) (time.Duration, error) {
	j, err := newJob(model, options)
	if err != nil {
		return 0, err
	}
	if j.info.StandIn {
		return 0, nil
	}
	cost := j.predictCost(j.method)
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	allocation, product, err := j.timeProduct()
	seconds := allocation*float64(j.method.Vectors(j.transfer.Layer)) + product*cost
	return time.Duration(min(seconds, 1e9) * float64(time.Second)), err
}

// minPilotWidth is where a solve starts to take much longer than a forecast of it.
const minPilotWidth = 20

// powerIsFaster holds away from the critical point, where few products are needed and Lanczos
// would do each twice.
func (j *job) powerIsFaster() bool {
	return j.strip.Width >= minPilotWidth && j.predictCost(eigen.Power) < j.predictCost(eigen.Lanczos)
}

// predictCost is the time of the job in units of one product. The count of products grows at most
// in proportion to the width, as it does at the critical point, so two narrow strips bound it.
func (j *job) predictCost(method eigen.Method) float64 {
	const (
		step       = 4
		pairsCost  = 3
		vectorCost = 0.7 // the updates and dot products of a step that keeps several vectors
		checkCost  = 0.2 // the occasional sketches of one that does not
	)
	width := min(j.strip.Width, 12+j.strip.Width%2) // odd rings may be frustrated
	products := j.countProducts(method, width)
	if width < j.strip.Width {
		growth := max(0, products-j.countProducts(method, width-step)) / step
		products += growth * float64(j.strip.Width-width)
	}
	if method.Vectors(j.transfer.Layer) > 1 {
		return products*(1+vectorCost) + pairsCost
	}
	return products*(1+checkCost) + pairsCost
}

// narrowed is the job on a narrower strip.
func (j *job) narrowed(width int) *job {
	narrow := *j
	narrow.strip.Width, narrow.config.Width = width, width
	narrow.transfer = narrow.strip.Transfer()
	return &narrow
}

// countProducts solves a narrow strip. A method that fails there counts as the slowest.
func (j *job) countProducts(method eigen.Method, width int) float64 {
	const limit = 2000
	pilot := j.narrowed(width)
	pilot.method, pilot.backend = method, registry.Default()
	pilot.config.Threads, pilot.config.ISA = 1, ""
	space, err := pilot.backend.Open(pilot.config)
	if err != nil {
		return limit
	}
	defer space.Close()
	it, err := pilot.begin(space, nil)
	for err == nil && !it.Converged && it.Products < limit {
		err = it.Step()
	}
	if err != nil {
		return limit
	}
	return float64(it.Products)
}

// timeProduct gives the seconds to touch a new vector and to do a product, scaled up from a width
// that is quick to try.
func (j *job) timeProduct() (allocation, product float64, err error) {
	width, growth := min(j.strip.Width, 24), 2.0
	if j.info.StoresMatrix {
		width, growth = min(j.strip.Width, 12), 4
	}
	probe := j.narrowed(width)
	space, err := probe.backend.Open(probe.config)
	if err != nil {
		return 0, 0, err
	}
	defer func() { err = errors.Join(err, space.Err(), space.Close()) }()
	var x backends.Vector
	if x, err = space.NewVector(); err != nil {
		return 0, 0, err
	}
	var seconds [4]float64
	for i := range seconds {
		start := time.Now()
		space.Fill(x, probe.strip.Start())
		if i > 0 {
			start = time.Now()
		}
		space.Apply(x, x, probe.transfer.Layer)
		seconds[i] = time.Since(start).Seconds()
	}
	scale, best := math.Pow(growth, float64(j.strip.Width-width)), slices.Min(seconds[:])
	allocation = (seconds[0] - best) * scale
	if j.info.StoresMatrix { // the first product built the matrix, once for all vectors
		allocation /= float64(j.method.Vectors(j.transfer.Layer))
	}
	return allocation, best * scale * float64(j.strip.Width) / float64(width), nil
}
