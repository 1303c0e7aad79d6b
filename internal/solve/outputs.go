package solve

import (
	"path/filepath"

	"github.com/merw-bench/merw/internal/coding/savedmodel"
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
	case r.Strip.Linked():
		return refusal.Errorf("a saved model cannot hold diagonal bonds, shapes or a vertical bond that is not symmetric: drop --save-model")
	case r.Strip.Parameters == nil:
		return refusal.Errorf("the %s bar has no line-by-line scan to save: drop --save-model, or use a two-dimensional model", r.Strip.Kind)
	}
	return new(savedmodel.NewLattice(r.Strip)).CheckScan(r.Context.Before, r.Context.After)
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
	solved := savedmodel.Solved{Energy: scan.Energy, Entropy: scan.Entropy, Magnetization: scan.Magnetization}
	saved, err := savedmodel.New(savedmodel.NewLattice(r.Strip), r.Context.Before, r.Context.After, scan.Joint, solved)
	if err != nil {
		return err
	}
	return saved.Save(r.SaveModel)
}

// ProcessBytes is the memory that a process takes beside its solver, with a pair table of so many patterns to save.
func (r *Request) ProcessBytes(patterns float64, threads int) int64 {
	bytes := processBytes + int64(threads)*threadBytes
	if r.SaveModel != "" {
		bytes += int64(savingBytes * patterns)
	}
	return bytes
}
