package savedmodel

import (
	"bytes"
	"os"
	"testing"
)

func TestFixturesAreWrittenAsTheyAreRead(t *testing.T) {
	for _, path := range []string{"testdata/ising-v1.json", "testdata/hard-squares-v1.json", "testdata/potts-v1.json"} {
		m, err := Load(path)
		if err != nil {
			t.Fatal(err)
		}
		var written bytes.Buffer
		original, _ := os.ReadFile(path)
		if err := m.encode(&written); err != nil || !bytes.Equal(written.Bytes(), original) {
			t.Errorf("%s is written differently (%v)", path, err)
		}
	}
}
