package coder

import (
	"cmp"
	"context"
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"

	"github.com/merw-bench/merw/internal/coding/ans"
	"github.com/merw-bench/merw/internal/coding/field"
)

const (
	// EmbeddedVersion is that of the fields that Embed makes, and the newest that Extract reads.
	EmbeddedVersion = 1
	// MaxData bounds what Embed stores. Hard squares hold it within field.MaxSites.
	MaxData = 64 << 20

	// firstState makes a valid state with any words after it.
	firstState = 1
	// reserve is the bytes after the data that the decoder may need: a symbol reads two words at most.
	// It begins by reading fillBytes.
	reserve, fillBytes = 4, 6
	stateBytes         = 8
)

// ErrTooMuch is for data above MaxData.
var ErrTooMuch = fmt.Errorf("it is larger than the limit of %d MiB: split it", MaxData>>20)

var embeddedMagic = [4]byte{'m', 'e', 'r', 'w'}

type digest [aes.BlockSize]byte

func digestOf(data []byte) digest {
	sum := sha256.Sum256(data)
	return digest(sum[:])
}

// whiten makes words look random, which is when a field holds the most, and undoes itself. The key
// depends on the data, so no data can be chosen to cancel it.
func (d digest) whiten(words []byte) {
	block, err := aes.NewCipher(d[:])
	if err != nil {
		panic(err) // the key has a valid size
	}
	cipher.NewCTR(block, make([]byte, aes.BlockSize)).XORKeyStream(words, words)
}

type embeddedHeader struct {
	Stamp  stamp
	Length uint32
	Digest digest
}

var embeddedHeaderBytes = binary.Size(embeddedHeader{}) + checksumBytes

// wordBytes is the length of the data with the zeros after it.
func wordBytes(length int) int { return max(length+length%2, fillBytes) + reserve }

// embedShape is about the shape of the scan that so many bytes will take: a square or a cube, unless columns is above 0.
func (c *Coder) embedShape(length, columns int) (field.Shape, error) {
	if length > MaxData {
		return field.Shape{}, ErrTooMuch
	}
	// Division and square root are rounded alike on every platform.
	entropy := c.model.Solved.Entropy
	sites := float64(8*(embeddedHeaderBytes+length+stateBytes)) / entropy
	if !(sites > 0 && sites <= field.MaxSites) {
		return field.Shape{}, fmt.Errorf("at the model's %.3g bits a site, %d bytes need more than the limit of %d sites: use less data, or a model of more entropy",
			entropy, length, field.MaxSites)
	}
	across := func(side int) int { return int(math.Ceil(sites / float64(side))) }
	shape := field.Shape{Width: cmp.Or(columns, int(math.Ceil(math.Sqrt(sites)))), States: c.states}
	shape.Height = across(shape.Width)
	if c.model.Volume() {
		side := max(columns, 1)
		for columns == 0 && float64(side*side*side) < sites {
			side++
		}
		shape.Width, shape.Height, shape.Depth = side, side, across(min(side, field.MaxSide)*min(side, field.MaxSide))
	}
	return c.model.Scanned(shape), shape.CheckInMemory()
}

// slab is the lines by which a scan grows: one, or a layer.
func slab(shape field.Shape) int {
	if shape.Depth > 0 {
		return shape.Height
	}
	return 1
}

// Embed stores data in a field that the model allows, with as many rows as it takes. In scan order the
// field is a header in plain bits, the symbols that the data decodes to, and in plain bits again the
// decoder's last state, a 1, and zeros to the end of the row or layer.
func (c *Coder) Embed(ctx context.Context, data []byte, columns int) (*field.Field, error) {
	shape, err := c.embedShape(len(data), columns)
	if err != nil {
		return nil, err
	}
	header := embeddedHeader{stamp{embeddedMagic, EmbeddedVersion, idOf(c.model)}, uint32(len(data)), digestOf(data)}
	words := make([]byte, wordBytes(len(data)))
	copy(words, data)
	header.Digest.whiten(words)
	if !c.model.ByColumns {
		return c.embedIn(ctx, shape, 0, header, words)
	}
	// The columns are the lines of the scan, so it is their length that has to give.
	for longest := maxGrowth*shape.Width + minRows; shape.Width <= longest; {
		f, err := c.embedIn(ctx, shape, columns, header, words)
		if err != nil {
			return nil, err
		}
		if columns == 0 || f.Height == columns {
			return f.Transposed(), nil
		}
		shape.Width = max(shape.Width+1, int(float64(len(f.Symbols))/float64(columns)))
	}
	return nil, fmt.Errorf("the data does not fit in %d columns: use more, or a model of more entropy", columns)
}

// embedIn makes a scan whose lines are as in the shape, and at least so many.
func (c *Coder) embedIn(ctx context.Context, shape field.Shape, least int, header embeddedHeader, words []byte) (*field.Field, error) {
	d := ans.NewDecoder(firstState, words)
	head, tail := plainWriter{bits: bitsOf(seal(header, nil))}, plainWriter{}
	f := &field.Field{Shape: shape, Symbols: make([]uint8, 0, shape.Sites()+shape.Sites()/256+int64(shape.Width))}
	slabs, walked := &f.Depth, shape
	if shape.Depth == 0 { // no context looks down, so the last row need not be known
		slabs, walked.Height = &f.Height, math.MaxInt
	}
	walker := c.model.Walk(walked, f.Row)
	for line := 0; tail.bits == nil || !tail.done() || line%slab(shape) != 0 || line < least; line++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if *slabs = line/slab(shape) + 1; f.CheckInMemory() != nil || line >= maxGrowth*shape.Lines()+minRows {
			return nil, fmt.Errorf("the data does not fit in %d rows of %d sites: use less data, more columns, or a model of more entropy", line, f.Width)
		}
		f.Symbols = append(f.Symbols, make([]uint8, f.Width)...)
		row := f.Row(line)
		walker.Visit(line, 0, f.Width, func(x, place int) {
			switch site := line*f.Width + x; {
			case !head.done():
				row[x] = head.symbol(site, c.allowed(place))
			case d.Len() > reserve:
				row[x] = uint8(d.Get(c.spans[place:][:c.states]))
			default:
				if tail.bits == nil {
					tail.bits = append(bitsOf(binary.BigEndian.AppendUint64(nil, d.State())), 1)
				}
				row[x] = tail.symbol(site, c.allowed(place))
			}
		})
	}
	return f, nil
}

// A scan that freezes is given up when its field is this far beyond the estimate.
const maxGrowth, minRows = 64, 4096
