package main

import (
	"os"

	"github.com/merw-bench/merw/internal/sys/console"
)

// progress shows long work on stderr.
type progress console.Progress

func newProgress(total int) *progress { return (*progress)(console.NewProgress(os.Stderr, total)) }

func (p *progress) show(done int, description string) { (*console.Progress)(p).Show(done, description) }
func (p *progress) clear()                            { (*console.Progress)(p).Clear() }
