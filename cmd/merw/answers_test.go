package main

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// lookUp follows a path such as patterns.0.probability.
func lookUp(value any, path string) (_ any, found bool) {
	for key := range strings.SplitSeq(path, ".") {
		if index, err := strconv.Atoi(key); err == nil {
			value = value.([]any)[index]
		} else if value, found = value.(map[string]any)[key]; !found {
			return nil, false
		}
	}
	return value, true
}

// Each case in answers.json sets a trap for the solver or the statistics, and names the source of its answer.
func TestHardAnswers(t *testing.T) {
	var cases []struct {
		Kind, Source string
		Args         []string
		Files        map[string]string
		Want         map[string]any
	}
	text, err := os.ReadFile("testdata/answers.json")
	if err != nil || json.Unmarshal(text, &cases) != nil || len(cases) == 0 {
		t.Fatal("no cases:", err)
	}
	for _, c := range cases {
		t.Run(c.Kind, func(t *testing.T) {
			t.Parallel()
			var stderr bytes.Buffer
			command := exec.CommandContext(t.Context(), "merw", append(c.Args, "--json")...)
			command.Dir, command.Stderr = t.TempDir(), &stderr
			for name, content := range c.Files {
				if err := os.WriteFile(filepath.Join(command.Dir, name), []byte(content), 0o600); err != nil {
					t.Fatal(err)
				}
			}
			var result any
			if output, err := command.Output(); err != nil || json.Unmarshal(output, &result) != nil {
				t.Fatalf("%v: %v\n%s%s", c.Args, err, output, &stderr)
			}
			for path, want := range c.Want {
				got, found := lookUp(result, path)
				number, isNumber := got.(float64)
				right := found && got == want
				if wanted, ok := want.(float64); ok && isNumber {
					tolerance := 1e-9*math.Abs(wanted) + 1e-14
					if stated, ok := lookUp(result, path+"_error"); ok {
						tolerance, _ = stated.(float64)
					} else if slices.Contains(c.Args, "f32") {
						tolerance = 1e-2 * math.Abs(wanted)
					}
					right = math.Abs(number-wanted) <= tolerance
				}
				mayDecline := strings.Contains(c.Source, "null would also be honest")
				if declined := found && got == nil && strings.Count(stderr.String(), "cannot resolve") == 1; !right && (!mayDecline || !declined) {
					t.Errorf("%v: %s is %v, want %v (%s)", c.Args, path, got, want, c.Source)
				}
			}
		})
	}
}
