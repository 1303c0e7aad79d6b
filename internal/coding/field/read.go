package field

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"os"

	"golang.org/x/text/transform"

	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/internal/sys/textfile"
)

// ErrAlphabet matches the refusal of a colour or a value that is none of the symbols.
var ErrAlphabet = errors.New("outside the alphabet")

var (
	errCut    = errors.New("the file ends before the field does: get a whole copy")
	errFormat = errors.New("it is not a PNG, PBM or NumPy file, nor a PGM or rows of numbers: save the field as one of those")
	errFlat   = errors.New("it has two dimensions, and the model has three: use a NumPy array of layers, rows and columns")
)

// Input is what a file is expected to hold.
type Input struct {
	States int
	Volume bool
	// Values, if any, are what the symbols stand for. An array or a text is read by them if it holds a number
	// that is no symbol, or if ByValue is set.
	Values  []float64
	ByValue bool
	// Ambiguous, if set, is called when numbers are read as symbols, and their values would give another field.
	Ambiguous func()
}

// Read loads a field from a file of any supported format, whatever its name.
// Positions in its refusals count from 0 at the top left.
func (in Input) Read(ctx context.Context, path string) (*Field, error) {
	file, err := os.Open(path)
	var f *Field
	if err == nil {
		defer file.Close()
		f, err = in.decode(ctx, file)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, refusal.Errorf("cannot read %s: %w", path, textfile.WithoutPath(err))
	}
	return f, nil
}

const bufferBytes = 1 << 16

// decode picks the reader. None of them takes memory on the word of a header alone.
func (in Input) decode(ctx context.Context, source io.Reader) (f *Field, err error) {
	r := bufio.NewReaderSize(interruptible{ctx, source}, bufferBytes)
	start, err := r.Peek(len(pngMagic))
	switch {
	case err != nil && !errors.Is(err, io.EOF):
	case len(start) == 0:
		err = errors.New("the file is empty: use an image, a NumPy array or rows of numbers")
	case bytes.HasPrefix(start, []byte(npyMagic)):
		f, err = in.decodeNPY(r)
	case bytes.HasPrefix(start, []byte(zipMagic)):
		f, err = in.decodeNPZ(ctx, r)
	case in.Volume:
		err = errFlat
	case bytes.HasPrefix(start, []byte(pngMagic[:4])):
		f, err = decodePNG(ctx, r, in.States)
	default:
		f, err = in.decodeLetters(bufio.NewReaderSize(transform.NewReader(r, textfile.Decoder(start)), bufferBytes))
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errCut
	}
	return f, err
}

// decodeLetters reads the formats that begin as text.
func (in Input) decodeLetters(r *bufio.Reader) (*Field, error) {
	start, _ := r.Peek(bufferBytes) // an error comes again with the next read
	if match := netpbmStart.FindSubmatchIndex(start); match != nil {
		kind := start[match[2]]
		_, _ = r.Discard(match[3])
		return decodeNetpbm(r, kind, in.States)
	}
	if bytes.IndexByte(start, 0) >= 0 {
		return nil, errFormat
	}
	return in.decodeText(r)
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
