package field

import (
	"archive/zip"
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
)

const (
	zipMagic = "PK\x03\x04"
	// maxNPZBytes bounds an archive, which is held in memory since its list of contents comes last.
	maxNPZBytes = 1 << 30
)

// decodeNPZ reads the one array of an archive that could be a field. Single numbers and lists may lie beside it.
func (in Input) decodeNPZ(ctx context.Context, r io.Reader) (*Field, error) {
	content, err := io.ReadAll(io.LimitReader(r, maxNPZBytes+1))
	if err != nil {
		return nil, err
	}
	if len(content) > maxNPZBytes {
		return nil, fmt.Errorf("the archive is larger than %d bytes: save the array as .npy", maxNPZBytes)
	}
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, fmt.Errorf("the archive is damaged (%w): get a whole copy", err)
	}
	var names []string
	var chosen *zip.File
	for _, member := range archive.File {
		if holdsField(member) {
			names, chosen = append(names, strings.TrimSuffix(member.Name, ".npy")), member
		}
	}
	if chosen == nil {
		return nil, errors.New("the archive has no NumPy array of numbers in two dimensions or more: save one with numpy.savez")
	}
	if len(names) > 1 {
		return nil, fmt.Errorf("the archive has %d arrays that could be the field, such as %.40q and %.40q: keep one", len(names), names[0], names[1])
	}
	array, err := chosen.Open()
	if err != nil {
		return nil, err
	}
	defer array.Close()
	return in.decodeNPY(bufio.NewReader(interruptible{ctx, array}))
}

func holdsField(member *zip.File) bool {
	array, err := member.Open()
	if err != nil {
		return false
	}
	defer array.Close()
	_, err = readNPYLayout(array)
	return err == nil && strings.HasSuffix(member.Name, ".npy")
}
