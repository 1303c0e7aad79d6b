package main

import (
	"bytes"
	"encoding/json"
	"math"
	"testing"

	"github.com/merw-bench/merw"
)

func TestATableWrittenInPiecesIsTheWholeTable(t *testing.T) {
	for _, length := range []int{0, 1, 4096, 4097, 10000} {
		table := make(merw.Table, length)
		for i := range table {
			table[i] = math.Sqrt(float64(i - 1)) // the first is NaN
		}
		empty, _ := json.Marshal(merw.Result{Energy: 1})
		want, _ := json.Marshal(merw.Result{Energy: 1, Table: table})
		var got bytes.Buffer
		if err := writeWithTable(&got, empty, table); err != nil || !bytes.Equal(got.Bytes(), want) {
			t.Errorf("%d entries: got %d bytes that differ from the %d of the whole, and %v", length, got.Len(), len(want), err)
		}
	}
}
