package coder

import (
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"strings"

	"github.com/merw-bench/merw/internal/coding/savedmodel"
)

// modelID is the start of a model's identity: enough to tell a mistake.
type modelID [savedmodel.NameBytes]byte

func idOf(model *savedmodel.Model) modelID {
	identity := model.Identity()
	return modelID(identity[:])
}

// stamp begins both formats. Every version keeps Magic and Version where they are.
type stamp struct {
	Magic   [4]byte
	Version uint8
	Model   modelID
}

func (s stamp) checkVersion(newest uint8) error {
	if s.Version < 1 || s.Version > newest {
		return fmt.Errorf("its format is version %d, and this merw reads up to version %d: use a newer merw, or a copy that is not altered", s.Version, newest)
	}
	return nil
}

// OtherModelError is for what was coded with another model than the coder's.
type OtherModelError struct {
	// Name is the start of that model's identity, and Path a file that has it, if one is known.
	Name, Path string
	own        modelID
}

func (e *OtherModelError) Error() string {
	remedy := "give --model-in " + cmp.Or(e.Path, "the file whose identity begins so")
	if builtIn, err := savedmodel.HardSquares(); err == nil && strings.HasPrefix(builtIn.Identity().String(), e.Name) {
		remedy = "drop --model-in, since that is the built-in one"
	}
	return fmt.Sprintf("it was made with the model %s, not with %x: %s", e.Name, e.own, remedy)
}

func (c *Coder) checkModel(s stamp) error {
	if s.Model != idOf(c.model) {
		return &OtherModelError{Name: hex.EncodeToString(s.Model[:]), own: idOf(c.model)}
	}
	return nil
}

const checksumBytes = crc32.Size

// seal is the header, big-endian, then the body, then the checksum of both.
func seal(header any, body []byte) []byte {
	sealed, err := binary.Append(make([]byte, 0, binary.Size(header)+len(body)+checksumBytes), binary.BigEndian, header)
	if err != nil {
		panic(err) // a header has fields of fixed size only
	}
	sealed = append(sealed, body...)
	return binary.BigEndian.AppendUint32(sealed, crc32.ChecksumIEEE(sealed))
}

func intact(sealed []byte) bool {
	end := len(sealed) - checksumBytes
	return crc32.ChecksumIEEE(sealed[:end]) == binary.BigEndian.Uint32(sealed[end:])
}

// damaged is the error for content that is not as it was written.
func damaged(format string, args ...any) error {
	return fmt.Errorf("it is cut or altered (%w): get a whole copy", fmt.Errorf(format, args...))
}
