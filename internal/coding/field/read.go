package field

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"os"

	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/internal/sys/textfile"
)

// ErrAlphabet matches the refusal of a colour or a value that is none of the symbols.
var ErrAlphabet = errors.New("outside the alphabet")

var errCut = errors.New("the file ends before the field does: get a whole copy")

// Read loads a field of the given alphabet from a file of any supported format, whatever its name.
// Positions in its refusals count from 0 at the top left.
func Read(ctx context.Context, path string, states int) (*Field, error) {
	file, err := os.Open(path)
	var f *Field
	if err == nil {
		defer file.Close()
		f, err = decode(ctx, file, states)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, refusal.Errorf("cannot read %s: %w", path, textfile.WithoutPath(err))
	}
	return f, nil
}

// decode picks the reader. None of them takes memory on the word of a header alone.
func decode(ctx context.Context, source io.Reader, states int) (f *Field, err error) {
	r := bufio.NewReaderSize(interruptible{ctx, source}, 1<<16)
	start, err := r.Peek(len(pngMagic))
	switch {
	case err != nil && !errors.Is(err, io.EOF):
	case len(start) == 0:
		err = errors.New("the file is empty: use a PNG, PBM or NumPy file")
	case bytes.HasPrefix(start, []byte(pngMagic[:4])):
		f, err = decodePNG(ctx, r, states)
	case bytes.HasPrefix(start, []byte(npyMagic)):
		f, err = decodeNPY(r, states)
	default:
		f, err = decodePBM(r, states)
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errCut
	}
	return f, err
}

type interruptible struct {
	ctx context.Context
	io.Reader
}

func (r interruptible) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	return r.Reader.Read(p)
}
