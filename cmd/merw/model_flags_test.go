package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"
)

func runJSON(t *testing.T, args ...string) (result map[string]any) {
	t.Helper()
	var output bytes.Buffer
	root := newRootCommand()
	root.SetArgs(append(args, "--json"))
	root.SetOut(&output)
	if err := root.ExecuteContext(t.Context()); err != nil || json.Unmarshal(output.Bytes(), &result) != nil {
		t.Fatalf("%v: %v\n%s", args, err, &output)
	}
	return result
}

func TestReferenceModelFiles(t *testing.T) {
	var reference struct {
		Cases []struct {
			Input map[string]any
			File  string `json:"model_file"`
			Want  map[string]float64
		} `json:"model_files"`
	}
	text, err := os.ReadFile("../../testdata/rules.json")
	if err != nil || json.Unmarshal(text, &reference) != nil || len(reference.Cases) == 0 {
		t.Fatal("no cases:", err)
	}
	for _, c := range reference.Cases {
		path := filepath.Join(t.TempDir(), "model.toml")
		if err := os.WriteFile(path, []byte(c.File), 0o600); err != nil {
			t.Fatal(err)
		}
		args := []string{"solve", "--model-file", path}
		for flag, value := range c.Input {
			args = append(args, fmt.Sprintf("--%s=%v", flag, value))
		}
		if got, want := runJSON(t, args...)["log_lambda"].(float64), c.Want["log_lambda"]; math.Abs(got/want-1) > 1e-12 {
			t.Errorf("%v: got %v, want %v", c.Input, got, want)
		}
	}
}

// Each example becomes a known model at some values of its parameters.
func TestExampleModelFiles(t *testing.T) {
	logLambda := func(args ...string) float64 {
		return runJSON(t, append([]string{"solve", "--width=4"}, args...)...)["log_lambda"].(float64)
	}
	const examples = "--model-file=../../examples/"
	for name, difference := range map[string]float64{
		"Blume-Capel without vacancies is Ising": logLambda(examples+"blume-capel.toml", "--set=D=-40,J=0.3") - 4*40 - logLambda("--j=0.3"),
		"a clock with one energy is Potts": logLambda(examples+"clock.toml", "--set=J=0.7,E1=0,E2=0,E3=0") -
			logLambda("--model=potts", "--q=6", "--j=0.7"),
		"free angles in a field": logLambda(examples+"clock.toml", "--set=J=0,h=2") - 4*math.Log(2*math.Cosh(2)+4*math.Cosh(1)),
	} {
		if !(math.Abs(difference) < 1e-11) {
			t.Errorf("%s: ln lambda is off by %v", name, difference)
		}
	}
	memory := runJSON(t, "extrapolate", examples+"isolated-memory.toml", "--width=12-22:2")
	if capacity, _ := memory["entropy"].(float64); math.Abs(capacity-0.535015) > 5e-7 {
		t.Errorf("isolated memory: got %v", memory)
	}
}
