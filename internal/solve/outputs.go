package solve

import (
	"path/filepath"

	"github.com/merw-bench/merw/internal/coding/savedmodel"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/observe"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// CheckOutputs refuses to measure or save what the model does not have.
func (r *Request) CheckOutputs() error {
	switch {
	case r.Thermo && r.Strip.Beta == 0:
		return refusal.Errorf("the free energy is infinite at beta 0: drop --thermo or change beta")
	case r.SaveModel == "":
		return nil
	}
	design, err := savedmodel.NewDesign(r.Strip, r.Context.Before, r.Context.After)
	if err != nil {
		return err
	}
	return design.CheckWindow(r.Context.Window(r.Strip))
}

// CheckFiles refuses a file that could not be written after the work.
func (r *Request) CheckFiles() error {
	uses := map[string]string{}
	for _, file := range []struct{ use, path string }{{"checkpoint", r.Checkpoint}, {"vector", r.SaveVector}, {"model", r.SaveModel}} {
		if file.path == "" {
			continue
		}
		if err := atomicfile.CheckWritable(file.path); err != nil {
			return err
		}
		absolute, _ := filepath.Abs(file.path)
		if other, taken := uses[absolute]; taken {
			return refusal.Errorf("%s is named for both the %s and the %s: use two files", file.path, other, file.use)
		}
		uses[absolute] = file.use
	}
	return nil
}

// Save writes the scanning model.
func (r *Request) Save(scan observe.ScanningModel) error {
	design, err := savedmodel.NewDesign(r.Strip, r.Context.Before, r.Context.After)
	if err != nil {
		return err
	}
	return design.Save(r.SaveModel, scan)
}

// PlanVertical prepares the inquiry to save its vertical model at the path, if there is one, and refuses what
// could not be saved beside the other files. The model has no energy of its own, so save takes the strip's.
func PlanVertical(strip model.Strip, q *observe.Inquiry, path string, others ...string) (save func(a observe.Answers, energy float64) error, err error) {
	if path == "" {
		return func(observe.Answers, float64) error { return nil }, nil
	}
	if q.Vertical == nil {
		return nil, refusal.Errorf("--save-model keeps the vertical model: give --vertical too, or use merw solve")
	}
	design, err := savedmodel.NewVerticalDesign(strip, q.Vertical.Before, q.Vertical.After)
	if err != nil {
		return nil, err
	}
	switch q.SavedWindow = design.Window(); {
	case strip.Plane && strip.Reach() > 0:
		return nil, refusal.Errorf("on the plane the vertical context does not cover diagonal bonds or shapes: give a finite width, or use merw solve --save-model")
	case q.SavedWindow.Patterns(strip.Symbols()) > observe.MaxVerticalPatterns:
		return nil, refusal.Errorf("a vertical context that covers the rule has %d patterns, above the limit of %d: lower --before or --after",
			q.SavedWindow.Patterns(strip.Symbols()), observe.MaxVerticalPatterns)
	}
	absolute, _ := filepath.Abs(path)
	for _, other := range others {
		if same, _ := filepath.Abs(other); same == absolute {
			return nil, refusal.Errorf("%s is named for both the vertical model and another file: use two files", path)
		}
	}
	return func(a observe.Answers, energy float64) error {
		a.Vertical.Energy = energy
		return design.Save(path, a.Vertical)
	}, atomicfile.CheckWritable(path)
}

// ProcessBytes is the memory that a process takes beside its solver, with a pair table of so many patterns to save.
func (r *Request) ProcessBytes(patterns float64, threads int) int64 {
	bytes := processBytes + int64(threads)*threadBytes
	if r.SaveModel != "" {
		bytes += int64(savingBytes * patterns)
	}
	return bytes
}
