package coder

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/merw-bench/merw/internal/coding/ans"
	"github.com/merw-bench/merw/internal/coding/field"
)

// Extract returns the data that Embed stored in the field.
func (c *Coder) Extract(ctx context.Context, stored *field.Field) ([]byte, error) {
	f := c.walk(c.turned(stored))
	header, first, err := c.readHead(f)
	if err != nil {
		return nil, err
	}
	data, err := c.readBody(ctx, f, header, first)
	if err != nil { // a forbidden site tells more than a checksum
		return nil, damaged("%w", cmp.Or(c.checkAllowed(ctx, f), err))
	}
	return data, nil
}

func (c *Coder) readBody(ctx context.Context, f scan, header embeddedHeader, first int) ([]byte, error) {
	errChecksum := errors.New("the checksum of its data does not match")
	state, end := c.readTail(f)
	if state < ans.MinState || end < first {
		return nil, errChecksum
	}
	e, length := ans.NewEncoder(state), int(header.Length)
	if err := c.encode(ctx, e, f, first, end, wordBytes(length)); err != nil {
		return nil, err
	}
	state, words := e.Finish(firstState)
	if unread := wordBytes(length) - len(words); state != firstState || unread < 0 || unread > reserve {
		return nil, errChecksum
	}
	header.Digest.whiten(words)
	if digestOf(words[:length]) != header.Digest || len(bytes.Trim(words[length:], "\x00")) > 0 {
		return nil, errChecksum
	}
	return words[:length], nil
}

// readHead also gives the first site after the header.
func (c *Coder) readHead(f scan) (header embeddedHeader, end int, err error) {
	r := plainReader{c, f, 0, 1}
	if !bytes.Equal(r.bytes(len(embeddedMagic)), embeddedMagic[:]) {
		return header, 0, errors.New("it holds no data that this model can read: use an unaltered field from merw embed, with the same --model-in")
	}
	sealed := slices.Concat(embeddedMagic[:], r.bytes(embeddedHeaderBytes-len(embeddedMagic)))
	if _, err := binary.Decode(sealed, binary.BigEndian, &header); err != nil {
		return header, 0, damaged("its header cannot be read")
	}
	if err := header.Stamp.checkVersion(EmbeddedVersion); err != nil {
		return header, 0, err
	}
	if !intact(sealed) {
		return header, 0, damaged("the checksum of its header does not match")
	}
	if header.Length > MaxData {
		return header, 0, damaged("it claims %d bytes, and the limit is %d", header.Length, MaxData)
	}
	return header, r.site, c.checkModel(header.Stamp)
}

// readTail gives the decoder's last state, or 0, and the site where that begins.
func (c *Coder) readTail(f scan) (state uint64, start int) {
	r := plainReader{c, f, len(f.Symbols) - 1, -1}
	bit, ok := r.bit()
	for ok && bit == 0 {
		bit, ok = r.bit()
	}
	// A scan by columns may go on past its data, to the width that was asked for.
	if marker := r.site + 1; !ok || marker < len(f.Symbols)-slab(f.Shape)*f.Width && !c.model.ByColumns {
		return 0, 0
	}
	content := r.bytes(stateBytes)
	if content == nil {
		return 0, 0
	}
	return binary.BigEndian.Uint64(content), r.site + 1
}
