package merw_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"os"
	"slices"
	"testing"

	"github.com/merw-bench/merw"
)

// sealCheckpoint gives a header and vectors their checksums, without which a fuzzer never gets past those.
func sealCheckpoint(version uint8, header, vectors []byte) []byte {
	checksum := func(b []byte) []byte {
		return binary.LittleEndian.AppendUint32(nil, crc32.Checksum(b, crc32.MakeTable(crc32.Castagnoli)))
	}
	length := binary.LittleEndian.AppendUint32(nil, uint32(len(header)))
	return slices.Concat([]byte("MERWCKPT"), []byte{version, 0, 0, 0}, length, checksum(header), header, vectors, checksum(vectors))
}

// Whatever a checkpoint holds, the solve is right or fails, and a file that is refused stays as it was.
func FuzzCheckpoint(f *testing.F) {
	cases := []struct {
		fixture string
		model   merw.Model
		options merw.Options
	}{
		{"v1-lanczos-first-trip", merw.NewIsing(8, 0.44), merw.Options{}},
		{"v1-lanczos-second-trip", merw.NewIsing(8, 0.44), merw.Options{}},
		{"v1-field", merw.Ising{Width: 8, Jh: 0.3, Jv: -0.45, Mu: 0.1, Beta: 1}, merw.Options{Solver: "power"}},
		{"v1-hard-squares", merw.HardSquares{Width: 10, Activity: 2.5}, merw.Options{}},
		{"v2-ising", merw.NewIsing(12, 0.44), merw.Options{Reduction: "sublattice"}},
		{"v2-potts", merw.Potts{Width: 6, Q: 3, J: 0.9, Beta: 1}, merw.Options{}},
	}
	const prelude = 20
	var want []*merw.Result
	for i, c := range cases {
		content, errRead := os.ReadFile("testdata/checkpoint-" + c.fixture + ".ckpt")
		result, errSolve := merw.Solve(f.Context(), c.model, c.options)
		if err := errors.Join(errRead, errSolve); err != nil {
			f.Fatal(err)
		}
		want = append(want, result)
		end := prelude + binary.LittleEndian.Uint32(content[12:])
		version, header, vectors := content[8], content[prelude:end], content[end:len(content)-crc32.Size]
		if !bytes.Equal(sealCheckpoint(version, header, vectors), content) {
			f.Fatalf("%s is sealed in another way", c.fixture)
		}
		f.Add(uint8(i), version, header, vectors)
		for _, fill := range []byte{0, 0xbf, 0xff} { // zeros, negative numbers and NaN
			f.Add(uint8(i), version, header, bytes.Repeat([]byte{fill}, len(vectors)))
		}
		for _, edit := range [][2]string{
			{`"method":"`, `"method":"x`}, {`"products":`, `"products":-`}, {`"eigenvalue":`, `"eigenvalue":-`}, {`"residual":`, `"residual":0,"x":`},
			{`"alpha":[`, `"alpha":[9`}, {`"norm":[`, `"norm":[-`}, {`"step":`, `"step":9`}, {`"tile":`, `"tile":1`},
			{`"generators":`, `"generators":[],"x":`}, {`"sites":[`, `"sites":[9`}, {`"symbols":[`, `"symbols":[7,`}, {`"first":[`, `"first":[-`},
			{`"groups [`, `"groups [-3 3 `}, {`"groups [`, `"groups [0 `}, {`"groups [`, `"groups [9999999999 `},
		} {
			if edited := bytes.Replace(header, []byte(edit[0]), []byte(edit[1]), 1); !bytes.Equal(edited, header) {
				f.Add(uint8(i), version, edited, vectors)
			}
		}
	}
	f.Fuzz(func(t *testing.T, which, version uint8, header, vectors []byte) {
		i, content := int(which)%len(cases), sealCheckpoint(version, header, vectors)
		options := cases[i].options
		options.Checkpoint, options.Threads, options.MaxMatvecs = writeTemporary(t, content), 1, 120
		got, err := merw.Solve(t.Context(), cases[i].model, options)
		if err == nil {
			agree(t, got, want[i])
		} else if errors.Is(err, merw.ErrRefused) && !bytes.Equal(read(t, options.Checkpoint), content) {
			t.Fatalf("the file changed, though %v", err)
		}
	})
}
