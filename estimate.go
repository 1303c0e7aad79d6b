package merw

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/merw-bench/merw/backends/registry"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/scan"
	"github.com/merw-bench/merw/internal/transfer"
)

// Estimate predicts roughly how long [Solve] would take. It counts products on narrow strips, and
// times one on a vector of at most 128 MiB.
func Estimate(ctx context.Context, model Model, options Options) (time.Duration, error) {
	j, err := newJob(model, options)
	if err != nil || j.info.StandIn {
		return 0, err
	}
	cost := j.predictCost(j.method)
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	setUp, product, err := j.timeProduct()
	return time.Duration(min(setUp+product*cost, 1e9) * float64(time.Second)), err
}

// powerIsFaster holds away from the critical point, where few products are needed and Lanczos would
// do each twice. On a short vector the forecast would take longer than it saves.
func (j *job) powerIsFaster() bool {
	return j.Length() >= 1<<19 && !j.KeepsPrevious() && j.predictCost(eigen.Power) < j.predictCost(eigen.Lanczos)
}

// predictCost is the time of the job in units of one product. The count of products grows at most
// in proportion to the width, as it does at the critical point, so two narrow strips bound it.
func (j *job) predictCost(method eigen.Method) float64 {
	const (
		pairsCost    = 3
		vectorCost   = 0.9 // the updates and dot products of a step that keeps several vectors
		checkCost    = 0.2 // the occasional sketches of one that does not
		analysisCost = 100
	)
	wider := j.narrowed(1 << 13)
	products := wider.countProducts(method)
	if narrower := wider.narrowed(wider.Length() / 8); narrower.Strip.Width < wider.Strip.Width && wider.Strip.Width < j.Strip.Width {
		growth := max(0, products-narrower.countProducts(method)) / float64(wider.Strip.Width-narrower.Strip.Width)
		products += growth * float64(j.Strip.Width-wider.Strip.Width)
	}
	steered := min(products, 20+0.45*products) // as measured from width 16 to 32
	cost := steered*(1+checkCost) + pairsCost
	if method.Vectors(j.KeepsPrevious()) > 1 {
		cost = products*(1+vectorCost) + pairsCost
	}
	// The proof of the answer is half a trip of Lanczos, or a second solve.
	if _, known := j.knownSecond(j.vectors(method)); !known && j.vectors(method) >= eigen.WorkVectors {
		cost *= 1.3
	} else if !known {
		cost *= 2.2
	}
	for _, asked := range []bool{j.options.Gap, j.options.Thermo} {
		if asked {
			cost += analysisCost
		}
	}
	return cost
}

// narrowed is the job on the widest similar strip whose vectors have at most so many entries, or
// else on the narrowest there is.
func (j *job) narrowed(entries int64) *job {
	narrow := *j
	for narrow.Length() > entries {
		model := narrow.model.narrower()
		strip, err := model.strip()
		if err != nil {
			break
		}
		request := narrow.Request
		request.Strip, request.Window = strip, scan.Context{}.Window(strip)
		scheme, err := transfer.NewScheme(request)
		if err != nil {
			break
		}
		narrow.model, narrow.Scheme = model, scheme
	}
	return &narrow
}

// countProducts solves a narrow strip on one CPU thread. A method that fails counts as the slowest.
func (j *job) countProducts(method eigen.Method) float64 {
	const limit = 2000
	if j.Length() > 1<<18 {
		return limit
	}
	pilot, request := *j, j.Request
	request.Backend, request.Config.Threads, request.Config.ISA = registry.Default(), 1, ""
	var err error
	if pilot.Scheme, err = transfer.NewScheme(request); err != nil {
		return limit
	}
	matrix, err := pilot.Open()
	if err != nil {
		return limit
	}
	defer matrix.Close()
	pilot.method = method
	it, err := pilot.begin(matrix, nil)
	if err == nil {
		it.Nudged = nil // steering would hide how the count grows with the width
	}
	for err == nil && !it.Converged && it.Products < limit {
		err = it.Step()
	}
	if err != nil {
		return limit
	}
	return float64(it.Products)
}

// timeProduct gives the seconds before the first product and for each one, scaled up from a strip
// that is quick to try.
func (j *job) timeProduct() (setUp, product float64, err error) {
	probe := j.narrowed(1 << 24)
	if j.info.StoresMatrix {
		probe = j.narrowed(1 << 12)
	}
	matrix, err := probe.Open()
	if err != nil {
		return 0, 0, err
	}
	defer func() { err = cmp.Or(err, matrix.Err(), matrix.Close()) }()
	x, err := matrix.NewVector()
	if err != nil {
		return 0, 0, err
	}
	var seconds [4]float64
	for i := range seconds {
		start := time.Now()
		matrix.Start(x)
		if i > 0 {
			start = time.Now()
		}
		matrix.Multiply(x, x, 1)
		seconds[i] = time.Since(start).Seconds()
	}
	scale, best := float64(j.Length())/float64(probe.Length()), slices.Min(seconds[:])
	if j.info.StoresMatrix { // the first product built the matrix
		return (seconds[0] - best) * scale * scale, best * scale * scale, nil
	}
	sites := float64(j.Strip.Width) / float64(probe.Strip.Width)
	return (seconds[0] - best) * scale * float64(j.vectors(j.method)), best * scale * sites, nil
}
