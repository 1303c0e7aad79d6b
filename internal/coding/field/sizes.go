package field

import (
	"cmp"
	"compress/gzip"
	"compress/zlib"
	"context"
)

// byteCounter discards what it counts.
type byteCounter int64

func (c *byteCounter) Write(p []byte) (int, error) {
	*c += byteCounter(len(p))
	return len(p), nil
}

// PNGBytes is the size of the field as a PNG of the least depth, at deflate's highest level.
func (f *Field) PNGBytes(ctx context.Context) (int64, error) {
	var size byteCounter
	err := encodePNG(&size, f.Shape, Until(ctx, f.Rows), zlib.BestCompression)
	return int64(size), err
}

// GzipBytes is the size of the same packed rows at gzip's highest level.
func (f *Field) GzipBytes(ctx context.Context) (int64, error) {
	var size byteCounter
	deflater, err := gzip.NewWriterLevel(&size, gzip.BestCompression)
	if err != nil {
		return 0, err
	}
	packed := make([]uint8, f.packedRow())
	err = writeRows(deflater, "", Until(ctx, f.Rows), func(row []uint8) []byte { return packGreys(packed, row, f.depth()) })
	err = cmp.Or(err, deflater.Close())
	return int64(size), err
}
