package coder

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"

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

func (c *Coder) checkModel(s stamp) error {
	if s.Model != idOf(c.model) {
		remedy := "give --model-in the file whose identity begins so, which has that in its name if it was solved again"
		if builtIn, err := savedmodel.HardSquares(); err == nil && idOf(builtIn) == s.Model {
			remedy = "drop --model-in, since that is the built-in one"
		}
		return fmt.Errorf("it was made with the model %x, not with %x: %s", s.Model, idOf(c.model), remedy)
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
