package merw_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/model/modelfile"
)

func read(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func writeTemporary(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func readNPY(t *testing.T, path string) (values []float64) {
	t.Helper()
	content := read(t, path)
	start := 10 + int(binary.LittleEndian.Uint16(content[8:]))
	var size, length int
	_, err := fmt.Sscanf(string(content[10:start]), "{'descr': '<f%d', 'fortran_order': False, 'shape': (%d,), }", &size, &length)
	if err != nil || string(content[:8]) != "\x93NUMPY\x01\x00" || start%64 != 0 || len(content) != start+size*length {
		t.Fatalf("not a NumPy array: %q, %v", content[:start], err)
	}
	for number := range slices.Chunk(content[start:], size) {
		if size == 4 {
			values = append(values, float64(math.Float32frombits(binary.LittleEndian.Uint32(number))))
		} else {
			values = append(values, math.Float64frombits(binary.LittleEndian.Uint64(number)))
		}
	}
	return values
}

// isingProduct multiplies by the transfer matrix of a cylinder, one site after the other.
func isingProduct(x []float64, width int, j float64) []float64 {
	halfRow := make([]float64, len(x))
	for row := range halfRow {
		walls := bits.OnesCount(uint(row ^ (row>>1 | row&1<<(width-1))))
		halfRow[row] = math.Exp(j * float64(width-2*walls) / 2)
	}
	y, like, unlike := floats.MulTo(make([]float64, len(x)), x, halfRow), math.Exp(j), math.Exp(-j)
	for site := range width {
		for down := range y {
			if up := down | 1<<site; up != down {
				y[down], y[up] = like*y[down]+unlike*y[up], like*y[up]+unlike*y[down]
			}
		}
	}
	return floats.MulTo(y, y, halfRow)
}

// The sketched residual is checked at a width where the sketch is much shorter than the vector.
func TestReportedResidualIsThatOfTheSavedVector(t *testing.T) {
	for _, options := range []merw.Options{
		{Solver: "lanczos", Tolerance: 1e-8}, {Solver: "power", Tolerance: 1e-8, NoSymmetry: true},
		{Solver: "power", Tolerance: 1e-4, Precision: "f32"},
	} {
		options.SaveVector = filepath.Join(t.TempDir(), "psi.npy")
		result := solve(t, merw.NewIsing(20, 0.44), options)
		psi := readNPY(t, options.SaveVector)
		near(t, "norm", floats.Norm(psi, 2), 1, 1e-6)

		image := isingProduct(psi, 20, 0.44)
		floats.Scale(math.Exp(-result.LogLambda), image)
		// The saved vector is a power step further on, which lowers its residual somewhat.
		if actual := floats.Distance(image, psi, 2); actual > min(options.Tolerance, 1.3*result.Residual) || actual < result.Residual/30 {
			t.Errorf("%s: reported residual %.3g, actual %.3g", options.Solver, result.Residual, actual)
		}
		if result.ResidualEstimated != (options.Solver == "power") {
			t.Errorf("%s: estimated is %t", options.Solver, result.ResidualEstimated)
		}
	}
}

// interrupt cancels a solve once it has done so many products.
func interrupt(t *testing.T, model merw.Model, options merw.Options, matvecs int) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options.Progress = func(p merw.Progress) {
		if p.Matvecs >= matvecs {
			cancel()
		}
	}
	if _, err := merw.Solve(ctx, model, options); !errors.Is(err, context.Canceled) {
		t.Fatalf("after %d products: got %v, want a cancellation", matvecs, err)
	}
}

func TestResumeFromEveryStep(t *testing.T) {
	for _, model := range []merw.Ising{merw.NewIsing(12, 0.44), {Width: 11, Jh: 0.3, Jv: -0.3, Mu: 0.2, Beta: 1}} {
		// Lanczos carries on where it was, and makes up for the basis that it had kept. Power iteration has to find its slow mode again.
		for solver, slack := range map[string]int{"lanczos": 2, "power": 20} {
			// A checkpoint covers the iteration, and not the checks and measurements that follow it.
			whole := merw.Options{Solver: solver, Checkpoint: filepath.Join(t.TempDir(), "state")}
			want := solve(t, model, whole)
			for stop, end := 1, solve(t, model, whole).ResumedMatvecs; stop < min(end-2, 30); stop++ {
				options := merw.Options{Solver: solver, Checkpoint: filepath.Join(t.TempDir(), "state")}
				interrupt(t, model, options, stop)
				got := solve(t, model, options)
				agree(t, got, want)
				if got.ResumedMatvecs < stop || got.Matvecs > want.Matvecs+max(slack, stop+2) {
					t.Errorf("%s stopped at %d: resumed at %d and took %d products, not %d", solver, stop, got.ResumedMatvecs, got.Matvecs, want.Matvecs)
				}
			}
		}
	}
}

func TestResumeOnAnotherSolverAndBackend(t *testing.T) {
	model := merw.NewIsing(12, 0.44)
	want := solve(t, model, merw.Options{})
	for _, solvers := range [][2]string{{"lanczos", "power"}, {"power", "lanczos"}, {"lanczos", "lanczos"}} {
		for _, stop := range []int{5, 9} {
			path := filepath.Join(t.TempDir(), "state")
			interrupt(t, model, merw.Options{Solver: solvers[0], Checkpoint: path}, stop)
			agree(t, solve(t, model, merw.Options{Solver: solvers[1], Checkpoint: path, Backend: "purego"}), want)
		}
	}
}

func TestCheckpointIsSavedAtTheInterval(t *testing.T) {
	path, versions := filepath.Join(t.TempDir(), "state"), map[string]bool{}
	solve(t, merw.NewIsing(8, 0.44), merw.Options{Checkpoint: path, CheckpointInterval: time.Nanosecond, Progress: func(merw.Progress) {
		content, _ := os.ReadFile(path)
		versions[string(content)] = true
	}})
	if len(versions) < 5 {
		t.Errorf("saw %d versions of the checkpoint", len(versions))
	}
}

func TestVersion1CheckpointsResume(t *testing.T) {
	for name, options := range map[string]merw.Options{
		"lanczos-first-trip": {Solver: "lanczos"}, "lanczos-second-trip": {Solver: "lanczos"}, "power-f32": {Solver: "power", Precision: "f32"},
	} {
		options.Checkpoint = writeTemporary(t, read(t, "testdata/checkpoint-v1-"+name+".ckpt"))
		result := solve(t, merw.NewIsing(8, 0.44), options)
		near(t, name, result.Exact.Kaufman.LogLambdaError, 0, result.Tolerance)
		if result.ResumedMatvecs == 0 {
			t.Errorf("%s started afresh", name)
		}
	}
}

// A vector that is read in the wrong order or scale would converge too, but in more products.
func TestVersion1CheckpointsOfEveryModelResume(t *testing.T) {
	chiral, err := modelfile.Read("testdata/chiral.toml")
	if err != nil {
		t.Fatal(err)
	}
	chiral.Width, chiral.Beta = 5, 1.5
	squares := merw.HardSquares{Width: 10, Activity: 2.5}
	for name, c := range map[string]struct {
		model   merw.Model
		options merw.Options
	}{
		"hard-squares":      {model: squares},
		"hard-squares-wide": {merw.HardSquares{Width: 16, Activity: 1, Boundary: merw.Open}, merw.Options{Solver: "power"}},
		"hard-squares-mpi":  {squares, merw.Options{Backend: "dense"}},
		"potts":             {model: merw.Potts{Width: 6, Q: 3, J: 0.9, Beta: 1}},
		"j2":                {model: merw.Ising{Width: 9, Jh: 0.4, Jv: 0.4, J2: -0.15, Beta: 1, Boundary: merw.Open}},
		"cubic":             {model: merw.Cubic{Width: 3, Depth: 3, J: 0.22, Beta: 1}},
		"model-file":        {model: chiral},
		"field":             {model: merw.Ising{Width: 8, Jh: 0.3, Jv: -0.45, Mu: 0.1, Beta: 1}},
	} {
		t.Run(name, func(t *testing.T) {
			want := solve(t, c.model, c.options)
			c.options.Checkpoint = writeTemporary(t, read(t, "testdata/checkpoint-v1-"+name+".ckpt"))
			got := solve(t, c.model, c.options)
			agree(t, got, want)
			if got.ResumedMatvecs != 5 || got.Matvecs > want.Matvecs+5 { // the basis so far is not stored
				t.Errorf("resumed at %d and took %d products, where a fresh solve takes %d", got.ResumedMatvecs, got.Matvecs, want.Matvecs)
			}
		})
	}
}

// Hard squares were stored with their forbidden rows by some backends, and are by dense.
func TestCheckpointResumesInAndOutOfGroups(t *testing.T) {
	squares := merw.HardSquares{Width: 10, Activity: 2.5}
	for name, options := range map[string]merw.Options{"hard-squares-mpi": {}, "hard-squares": {Backend: "dense"}} {
		want := solve(t, squares, options)
		options.Checkpoint = writeTemporary(t, read(t, "testdata/checkpoint-v1-"+name+".ckpt"))
		got := solve(t, squares, options)
		if agree(t, got, want); got.ResumedMatvecs != 5 {
			t.Errorf("%s resumed at %d", name, got.ResumedMatvecs)
		}
	}
}

func TestUnusableCheckpointIsRefusedAndKept(t *testing.T) {
	good := read(t, "testdata/checkpoint-v1-lanczos-first-trip.ckpt")
	check := func(content []byte, model merw.Ising, options merw.Options, message string) {
		t.Helper()
		options.Checkpoint = writeTemporary(t, content)
		_, err := merw.Solve(t.Context(), model, options)
		if !errors.Is(err, merw.ErrRefused) || !strings.Contains(err.Error(), message) {
			t.Errorf("got %v, want a refusal with %q", err, message)
		}
		if !bytes.Equal(read(t, options.Checkpoint), content) {
			t.Errorf("the file changed")
		}
	}
	model := merw.NewIsing(8, 0.44)
	check(good, merw.NewIsing(8, 0.45), merw.Options{}, "jh 0.44, not 0.45")
	check(good, merw.NewIsing(9, 0.44), merw.Options{}, "width 8, not 9")
	check(good, model, merw.Options{Precision: "f32"}, "precision f64, not f32")
	check(nil, model, merw.Options{}, "not a merw checkpoint")
	check(good[:len(good)-1], model, merw.Options{}, "damaged")
	check(slices.Concat(good[:8], []byte{2}, good[9:]), model, merw.Options{}, "format version 2")
	for i := 0; i < len(good); i += 13 {
		damaged := slices.Clone(good)
		damaged[i] ^= 0x10
		check(damaged, model, merw.Options{Solver: []string{"lanczos", "power"}[i%2]}, "left untouched")
	}
}
