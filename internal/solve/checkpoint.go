package solve

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"

	"github.com/dustin/go-humanize"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/observe"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// A checkpoint is the prelude, the header as JSON, the live vectors, and the checksum of the vectors.
const (
	checkpointMagic   = "MERWCKPT"
	checkpointVersion = 2 // the latest
	maxHeaderBytes    = 1 << 20
)

type prelude struct {
	Magic                                [8]byte
	Version, HeaderBytes, HeaderChecksum uint32
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

type header struct {
	Problem problem     `json:"problem"`
	State   eigen.State `json:"state"`
}

// saveCheckpoint replaces the file with the iteration as it stands.
func (j *Job) saveCheckpoint(e *observe.Eigenvector) error {
	path := j.Checkpoint
	text, err := json.Marshal(header{j.problem(), e.State})
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		start := prelude{[8]byte([]byte(checkpointMagic)), j.problem().version(), uint32(len(text)), crc32.Checksum(text, castagnoli)}
		if err := binary.Write(w, binary.LittleEndian, start); err != nil {
			return err
		}
		if _, err := w.Write(text); err != nil {
			return err
		}
		checksum := crc32.New(castagnoli)
		for _, x := range e.Vectors[:e.LiveVectors()] {
			if err := writeVector(io.MultiWriter(w, checksum), e, x, e.Layout); err != nil {
				return err
			}
		}
		return binary.Write(w, binary.LittleEndian, checksum.Sum32())
	})
}

// checkpoint is a file whose header has been read and accepted.
type checkpoint struct {
	header
	path        string
	layout      backends.Layout
	vectorStart int64
	// inOtherUnit is set if its state has eigenvalues in another unit than the job.
	inOtherUnit bool
}

// inspectCheckpoint returns nil if there is no file, and refuses one that is damaged or for another
// problem.
func (j *Job) inspectCheckpoint() (*checkpoint, error) {
	info, err := os.Stat(j.Checkpoint)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	c := &checkpoint{path: j.Checkpoint}
	if err == nil && !info.Mode().IsRegular() {
		err = errors.New("it is not a regular file")
	}
	if err == nil {
		err = c.readHeader()
	}
	if err != nil {
		return nil, c.refuse(err)
	}
	if difference := j.difference(c.Problem); difference != "" {
		return nil, c.refuse(fmt.Errorf("it is for another problem (%s)", difference))
	}
	c.inOtherUnit = j.inLargestEntry(c.Problem) != j.inLargestEntry(j.problem())
	var valid bool
	if c.layout, valid = c.Problem.layout(j.Strip.Basis()); !valid {
		return nil, c.refuse(errors.New("its header is damaged"))
	}
	if want := c.vectorStart + c.vectorBytes() + crc32.Size; info.Size() != want {
		return nil, c.refuse(fmt.Errorf("it is damaged (%d bytes, not %d)", info.Size(), want))
	}
	if lacking := j.lacksToConvert(c); lacking > 0 {
		return nil, refusal.Errorf("converting %s to this storage takes %s more memory than there is: raise --max-memory, or add --reduction %s",
			c.path, humanize.IBytes(uint64(lacking)), Reduction(c.layout))
	}
	return c, nil
}

// lacksToConvert is the memory that is missing. Vectors that are not loaded take none yet.
func (j *Job) lacksToConvert(c *checkpoint) int64 {
	bytes, precision := j.need(j.method).host-j.served.PairBytes-j.budget.host, j.Config.Precision
	if j.served.FreeDeviceBytes == 0 {
		unused := max(0, j.mostVectors(j.method)-c.State.LiveVectors())
		bytes -= int64(unused) * j.length() * precision.Bytes() / int64(max(1, j.served.Ranks))
	}
	return bytes + transcriptionBytes(c.layout, j.served.Layout, precision)
}

func (c *checkpoint) vectorBytes() int64 {
	return int64(c.State.LiveVectors()) * c.layout.Length() * c.Problem.Precision.Bytes()
}

func (c *checkpoint) refuse(reason error) error {
	return refusal.Errorf("cannot resume from %s: %w; it is left untouched, so move it or name another file", c.path, reason)
}

func (c *checkpoint) readHeader() error {
	file, err := os.Open(c.path)
	if err != nil {
		return err
	}
	defer file.Close()
	var start prelude
	if binary.Read(file, binary.LittleEndian, &start) != nil || string(start.Magic[:]) != checkpointMagic {
		return errors.New("it is not a merw checkpoint")
	}
	if start.Version < 1 || start.Version > checkpointVersion {
		return fmt.Errorf("it has format version %d, and this merw reads versions 1 to %d", start.Version, checkpointVersion)
	}
	text := make([]byte, min(start.HeaderBytes, maxHeaderBytes))
	_, err = io.ReadFull(file, text)
	if err != nil || crc32.Checksum(text, castagnoli) != start.HeaderChecksum || json.Unmarshal(text, &c.header) != nil ||
		c.State.Cycle != nil && !c.State.Cycle.Valid() {
		return errors.New("its header is damaged")
	}
	if start.Version != c.Problem.version() {
		return fmt.Errorf("its header does not fit format version %d", start.Version)
	}
	c.vectorStart = int64(binary.Size(start) + len(text))
	return nil
}

// load fills the vectors and returns the state from which the method carries on. A method other
// than the one that was saved starts from the saved solution, and so does one in another unit.
func (c *checkpoint) load(e *observe.Eigenvector, method eigen.Method, vectors []eigen.Vector) (eigen.State, error) {
	state := c.State
	if state.Method != method || c.inOtherUnit {
		state = eigen.State{Method: method, Products: state.Products}
	}
	file, err := os.Open(c.path)
	if err != nil {
		return state, err
	}
	defer file.Close()
	checksum := crc32.New(castagnoli)
	body := io.TeeReader(io.NewSectionReader(file, c.vectorStart, c.vectorBytes()), checksum)
	for _, x := range vectors[:state.LiveVectors()] {
		if err := readVector(body, e, x, c.layout, c.Problem.Precision); err != nil {
			return state, fmt.Errorf("cannot read %s: %w", c.path, err)
		}
	}
	var saved [crc32.Size]byte
	if _, err = io.Copy(io.Discard, body); err == nil {
		_, err = file.ReadAt(saved[:], c.vectorStart+c.vectorBytes())
	}
	if err != nil {
		return state, fmt.Errorf("cannot read %s: %w", c.path, err)
	}
	if binary.LittleEndian.Uint32(saved[:]) != checksum.Sum32() {
		return state, c.refuse(errors.New("its vectors are damaged (wrong checksum)"))
	}
	return state, nil
}
