package main

import (
	"os"
	"strings"
	"testing"
)

// Each line of the file is a command of release 9597a94 with its flags.
func TestReleasedFlagsAreKept(t *testing.T) {
	text, err := os.ReadFile("testdata/released.flags")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		words := strings.Fields(line)
		command, _, err := newRootCommand().Find(words[:1])
		if err != nil {
			t.Fatal(err)
		}
		for _, flag := range words[1:] {
			if command.Flags().Lookup(strings.TrimPrefix(flag, "--")) == nil {
				t.Errorf("merw %s has lost %s", words[0], flag)
			}
		}
	}
}
