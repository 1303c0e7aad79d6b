package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/internal/coding/coder"
	"github.com/merw-bench/merw/internal/coding/field"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/console"
	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/internal/sys/textfile"
)

const fieldOutUsage = "write the field to this .png, .pbm, .npy, .txt or .csv `file`"

// codingJob is what the four commands share: a file in, a file out and a model.
type codingJob struct {
	in, out, modelIn string
	json, byValue    bool
	verb             string
	model            *savedmodel.Model
	values           []float64 // of the symbols, if byValue
	coder            *coder.Coder
	stopSpinner      func()
}

// attach gives the command its flags, and runs it once the model is loaded.
func (j *codingJob) attach(cmd *cobra.Command, outUsage string, run func(*cobra.Command) error) *cobra.Command {
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("name one file to %s, not %d", cmd.Name(), len(args))
		}
		return nil
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		j.in, j.verb = args[0], strings.Replace(cmd.Name(), "extract", "extract from", 1)
		if err := j.load(cmd); err != nil {
			return err
		}
		j.coder, j.stopSpinner = coder.New(j.model), func() {}
		if j.in != "-" { // someone may be typing
			j.stopSpinner = spinUntilStopped(cmd.Name())
		}
		defer j.stopSpinner()
		return run(cmd)
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addModelIn(cmd, &j.modelIn)
	flags.StringVar(&j.out, "out", "", outUsage)
	addValuesFlag(cmd, &j.byValue, map[bool]string{true: "write", false: "read"}[outUsage == fieldOutUsage])
	flags.BoolVar(&j.json, "json", false, "print one JSON object")
	cobra.CheckErr(cmd.MarkFlagRequired("out"))
	return cmd
}

// load reads the model, if the output can stand beside the inputs.
func (j *codingJob) load(cmd *cobra.Command) (err error) {
	if j.out == "" {
		return refusal.Errorf("--out is empty: name a file")
	}
	if err := atomicfile.CheckApart(j.out, j.in, j.modelIn); err != nil {
		return err
	}
	if cmd.Flags().Changed("model-in") {
		j.model, err = savedmodel.Load(j.modelIn)
	} else {
		j.model, err = savedmodel.HardSquares()
	}
	if err == nil {
		j.values, err = spinValues(j.model, j.byValue)
	}
	return err
}

// spinUntilStopped shows that work goes on. Stopping again does nothing.
func spinUntilStopped(description string) (stop func()) {
	bar, done := console.NewProgress(os.Stderr, -1), make(chan struct{})
	go func() {
		defer close(done)
		defer bar.Clear()
		for tick := 1; ; tick++ {
			select {
			case <-done:
				return
			case <-time.After(200 * time.Millisecond):
				bar.Show(tick, description)
			}
		}
	}()
	return sync.OnceFunc(func() {
		done <- struct{}{}
		<-done
	})
}

// refuse blames the input, unless the work was interrupted.
func (j *codingJob) refuse(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if other, ok := errors.AsType[*coder.OtherModelError](err); ok {
		if kept := savedmodel.KeptName(j.modelIn, other.Name); strings.HasPrefix(savedmodel.Claimed(kept), other.Name) {
			other.Path = kept
		}
	}
	return refusal.Errorf("cannot %s %s: %w", j.verb, j.in, textfile.WithoutPath(err))
}

func (j *codingJob) readField(cmd *cobra.Command) (*field.Field, error) {
	in := field.Input{States: j.model.Symbols(), Volume: j.model.Volume(), Values: j.model.Numbers(), ByValue: j.byValue}
	in.Ambiguous = func() {
		warner(cmd)(fmt.Sprintf("the numbers in %s are read as symbols, counted from 0: give --values if they are the spins %v", j.in, in.Values))
	}
	f, err := in.Read(cmd.Context(), j.in)
	if errors.Is(err, field.ErrAlphabet) {
		err = fmt.Errorf("%w, or name the field's own model with --model-in", err)
	}
	return f, err
}

// codingSummary describes a field and the bytes that it is coded as, or that it holds.
type codingSummary struct {
	Out         string  `json:"out"`
	Width       int     `json:"width"`
	Height      int     `json:"height"`
	Depth       int     `json:"depth,omitempty"`
	Symbols     int     `json:"symbols"`
	Model       string  `json:"model"`
	Bytes       int     `json:"bytes"`
	BitsPerSite float64 `json:"bits_per_site"`
}

func (j *codingJob) summary(shape field.Shape, bytes int) codingSummary {
	return codingSummary{
		j.out, shape.Width, shape.Height, shape.Depth, shape.States, j.model.Identity().String(),
		bytes, 8 * float64(bytes) / float64(shape.Sites()),
	}
}

func (s codingSummary) shape() field.Shape {
	return field.Shape{Width: s.Width, Height: s.Height, Depth: s.Depth}
}

func (s codingSummary) String() string {
	return fmt.Sprintf("%s: %s sites, %d bytes, %.6f bits a site\n", s.Out, s.shape().Size(), s.Bytes, s.BitsPerSite)
}

func (j *codingJob) print(w io.Writer, summary fmt.Stringer) error {
	j.stopSpinner()
	return printSummary(w, summary, j.json)
}

func printSummary(w io.Writer, summary fmt.Stringer, asJSON bool) error {
	if asJSON {
		return json.NewEncoder(w).Encode(summary)
	}
	_, err := io.WriteString(w, summary.String())
	return err
}
