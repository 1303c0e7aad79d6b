package field

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
)

const (
	// maxPNGBytes bounds a PNG file, and its pixels once decoded.
	maxPNGBytes = 1 << 30
	// maxInflation is the most that deflate can expand: 258 bytes from two bits.
	maxInflation = 1032
	// noSymbol is outside every alphabet.
	noSymbol = MaxStates
)

func decodePNG(ctx context.Context, r io.Reader, states int) (*Field, error) {
	var file bytes.Buffer
	config, err := png.DecodeConfig(io.TeeReader(io.LimitReader(r, maxPNGBytes), &file))
	if err != nil {
		return nil, damagedPNG(err)
	}
	shape := Shape{Width: config.Width, Height: config.Height, States: states}
	if err := shape.CheckInMemory(); err != nil {
		return nil, err
	}
	if _, err := file.ReadFrom(io.LimitReader(r, maxPNGBytes)); err != nil {
		return nil, err
	}
	if err := checkPNGSize(file.Bytes(), shape); err != nil {
		return nil, err
	}
	picture, err := png.Decode(interruptible{ctx, &file})
	if err != nil {
		return nil, damagedPNG(err)
	}
	f := &Field{Shape: shape, Symbols: make([]uint8, shape.Sites())}
	symbolAt := symbolReader(picture)
	for y := range f.Height {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		row := f.Row(y)
		for x := range row {
			if row[x] = symbolAt(x, y); int(row[x]) >= states {
				return nil, fmt.Errorf("row %d, column %d has the colour %s, %w: for %d states use the opaque grey levels %v",
					y, x, colourName(picture.At(x, y)), ErrAlphabet, states, greys[:states])
			}
		}
	}
	return f, nil
}

func damagedPNG(err error) error { return fmt.Errorf("the PNG is damaged (%w): get a whole copy", err) }

// checkPNGSize comes before the standard decoder, which allocates whatever the header claims.
func checkPNGSize(file []byte, shape Shape) error {
	const depthAt, colourTypeAt, firstKindAt = 24, 25, 12
	if string(file[firstKindAt:][:4]) != "IHDR" {
		return damagedPNG(png.FormatError("the header is not first"))
	}
	channels := map[byte]int64{0: 1, 2: 3, 3: 1, 4: 2, 6: 4}[file[colourTypeAt]]
	size := shape.Sites() * channels * int64(file[depthAt]) / 8
	if size > maxInflation*int64(len(file)) {
		return fmt.Errorf("its header claims %dx%d pixels, which %d bytes cannot hold: get a whole copy", shape.Width, shape.Height, len(file))
	}
	if max(size, int64(len(file))) > maxPNGBytes {
		return fmt.Errorf("the PNG or its pixels take more than %d bytes: save it with fewer bits a pixel", maxPNGBytes)
	}
	return nil
}

var symbolOfGrey = func() (symbols [256]uint8) {
	for grey := range symbols {
		symbols[grey] = noSymbol
	}
	for symbol, grey := range greys {
		symbols[grey] = uint8(symbol)
	}
	return symbols
}()

// symbolOf accepts both ways in which programs widen 8 bits to 16: the byte twice, or a zero byte after it.
func symbolOf(c color.RGBA64) uint8 {
	if high, low := c.R>>8, c.R&0xff; c.R == c.G && c.G == c.B && c.A == 0xffff && (low == high || low == 0) {
		return symbolOfGrey[high]
	}
	return noSymbol
}

func symbolReader(picture image.Image) func(x, y int) uint8 {
	if grey, ok := picture.(*image.Gray); ok {
		return func(x, y int) uint8 { return symbolOfGrey[grey.Pix[y*grey.Stride+x]] }
	}
	colours := picture.(image.RGBA64Image) // as every kind of PNG is; At would allocate each colour
	return func(x, y int) uint8 { return symbolOf(colours.RGBA64At(x, y)) }
}

func colourName(c color.Color) string {
	r, g, b, alpha := c.RGBA()
	switch {
	case alpha != 0xffff:
		return fmt.Sprintf("of opacity %.3g", float64(alpha)/0xffff)
	case r%0x101 != 0 || g%0x101 != 0 || b%0x101 != 0:
		return fmt.Sprintf("#%04x%04x%04x", r, g, b)
	}
	return fmt.Sprintf("#%02x%02x%02x", r>>8, g>>8, b>>8)
}
