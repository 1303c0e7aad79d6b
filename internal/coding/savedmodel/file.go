package savedmodel

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/internal/sys/textfile"
)

const (
	format = "merw scanning model"
	// Version is the newest that Load reads. Save writes the oldest that holds the model.
	Version = 2
	// MaxFileBytes bounds a file. The largest that Save writes is below it.
	MaxFileBytes = 128 << 20
)

// signature is what every version of the file has.
type signature struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// header is all of the file but the tables.
type header struct {
	signature
	Identity string  `json:"identity"`
	Lattice  Lattice `json:"lattice"`
	Solved   Solved  `json:"solved"`
	Before   int     `json:"before"`
	After    int     `json:"after"`
	// Version 1 has neither of these.
	Offsets   []Offset `json:"offsets,omitempty"`
	ByColumns bool     `json:"by_columns,omitempty"`
}

// document is the whole file.
type document struct {
	header
	Tables [][]float64 `json:"tables"`
}

// model is not yet checked.
func (d *document) model() *Model {
	m := &Model{Lattice: d.Lattice, Before: d.Before, After: d.After, Offsets: d.Offsets, ByColumns: d.ByColumns, Solved: d.Solved}
	if d.Version == 1 && max(d.Before, d.After) <= model.MaxWidth {
		m.Offsets = lineContext(d.Before, 0, d.After)
	}
	for _, table := range d.Tables {
		m.Parts = append(m.Parts, Part{Table: table})
	}
	return m
}

// encode streams the tables, whose text is several times their size.
func (m *Model) encode(w io.Writer) error {
	h := header{signature{format, m.version()}, m.identity.String(), m.Lattice, m.Solved, m.Before, m.After, nil, m.ByColumns}
	if h.Version > 1 {
		h.Offsets = m.Offsets
	}
	head, err := json.Marshal(h)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w) // it keeps the first error for Flush
	_, _ = out.Write(bytes.TrimSuffix(head, []byte("}")))
	separator := ",\n\"tables\":[\n["
	for _, part := range m.Parts {
		for _, probability := range part.Table {
			_, _ = out.Write(strconv.AppendFloat(append(out.AvailableBuffer(), separator...), probability, 'g', -1, 64))
			separator = ","
		}
		separator = "],\n["
	}
	_, _ = out.WriteString("]\n]}\n")
	return out.Flush()
}

// Load reads and checks a model. Its errors are refusals that name the file.
func Load(path string) (*Model, error) {
	text, err := textfile.Read(path, "saved model", MaxFileBytes)
	if err != nil {
		return nil, fmt.Errorf("%w; a model comes from merw solve --save-model", err)
	}
	m, err := decode([]byte(text))
	if err != nil {
		return nil, refusal.Errorf("%s %w", path, err)
	}
	return m, nil
}

// decode's errors follow the name of the file.
func decode(text []byte) (*Model, error) {
	var file document
	err := json.Unmarshal(text, &file)
	switch {
	case file.Format == format && file.Version > Version:
		return nil, fmt.Errorf("is a model of version %d, and this merw reads up to version %d: use a newer merw", file.Version, Version)
	case file.Format != format && (err == nil || !bytes.Contains(text, []byte(format))):
		return nil, errors.New("is not a saved model: write one with merw solve --save-model")
	case err == nil && file.Version < 1:
		err = errors.New("it has no version")
	}
	m := file.model()
	if err == nil {
		if m.identity = m.hash(); !strings.EqualFold(file.Identity, m.identity.String()) {
			err = errors.New("its content does not match its checksum")
		} else {
			err = m.check()
		}
	}
	if err != nil {
		return nil, fmt.Errorf("is cut or altered (%w): restore it, or write it again with merw solve --save-model", err)
	}
	return m, nil
}
