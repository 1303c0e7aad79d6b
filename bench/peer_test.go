package bench

import (
	"encoding/json"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/bench/internal/record"
)

const faultVariable = "MERW_TEST_PEER_FAULT"

// TestFakePeer is the runner that the other tests start. It has the fault that the environment names.
func TestFakePeer(t *testing.T) {
	fault := os.Getenv(faultVariable)
	if fault == "" {
		return
	}
	var request struct {
		Peer           string
		Width, Threads int
		J              float64
		Bond           float64 `json:"input_bond"`
		Field          float64 `json:"input_field"`
		Rows           []int64
	}
	in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	if err := in.Decode(&request); err != nil {
		t.Fatal(err)
	}
	if request.Bond != inputBond || request.Field != inputField {
		t.Fatalf("the input of %+v is not that of the check", request)
	}
	c := record.Case{Width: request.Width, J: request.J}
	ladder := newLadder(c)
	exact, _ := isingOf(c).Kaufman()
	reply := peerReply{
		Library: "fake on " + os.Getenv("OMP_NUM_THREADS"), Precision: peerKinds[request.Peer].precision,
		Seconds: 0.25, PeakResidentBytes: 4096, Square: ladder.Square(),
		Solution: record.Solution{LogLambda: exact.LogLambda, Energy: exact.Energy},
	}
	for _, row := range request.Rows {
		reply.Entries = append(reply.Entries, ladder.Entry(row))
	}
	switch fault {
	case "entry":
		reply.Entries[5] *= 1.001
	case "no entries":
		reply.Entries = nil
	case "square":
		reply.Square *= 1.001
	case "eigenvalue":
		reply.LogLambda += 1e-9
	case "energy":
		reply.Energy += 1e-6
	case "precision":
		reply.Precision = "f16"
	case "error":
		reply.Error = "it broke"
	case "absent":
		reply.Error = "unavailable: not installed"
	}
	for out.Encode(reply) == nil && in.Decode(&struct{}{}) == nil {
		if fault == "crash" {
			os.Exit(3)
		}
	}
	os.Exit(0)
}

// measurePeer runs one peer of a suite at width 10.
func measurePeer(t *testing.T, suite, name, fault string) *entrant {
	t.Helper()
	t.Setenv(faultVariable, fault)
	p, err := newPlan(Settings{
		Suites: []string{suite}, Threads: 3, Samples: 2, Executable: "unused",
		PeerRunner: []string{os.Args[0], "-test.run=^TestFakePeer$"},
	})
	if err != nil {
		t.Fatal(err)
	}
	c := record.Case{Suite: suite, Width: 10, J: merw.CriticalJ, Threads: p.Threads}
	entrants, err := p.measure(t.Context(), group{p.peerTrial(c, name)})
	if err != nil {
		t.Fatal(err)
	}
	return entrants[0]
}

func TestRightPeerIsScored(t *testing.T) {
	for name, suite := range map[string]string{"numpy": record.PeerMatvec, "qsim": record.PeerMatvec, "primme": record.PeerSolve} {
		r := measurePeer(t, suite, name, "none").record()
		if !r.Valid || !slices.Equal(r.Samples, []float64{0.25, 0.25}) || r.PeakResidentBytes != 4096 ||
			r.Backend != name || r.Library != "fake on "+strconv.Itoa(r.Threads) {
			t.Errorf("%s: %+v", name, r)
		}
	}
}

func TestWrongPeerGetsNoScore(t *testing.T) {
	for _, test := range []struct{ suite, name, fault, want string }{
		{record.PeerMatvec, "qsim", "entry", "closed form"},
		{record.PeerMatvec, "numpy", "no entries", "closed form"},
		{record.PeerMatvec, "qulacs", "square", "closed form"},
		{record.PeerMatvec, "qsim", "precision", "f16, not complex64"},
		{record.PeerMatvec, "numpy", "crash", "exit status 3"},
		{record.PeerSolve, "scipy", "eigenvalue", "against Kaufman"},
		{record.PeerSolve, "scipy", "energy", "the energy"},
		{record.PeerSolve, "primme", "error", "it broke"},
	} {
		e := measurePeer(t, test.suite, test.name, test.fault)
		if r := e.record(); e.unavailable() || r.Valid || r.Seconds != 0 || !strings.Contains(r.Failure, test.want) {
			t.Errorf("%s: %+v", test.fault, r)
		}
	}
}

func TestPeerThatCannotRunIsSkipped(t *testing.T) {
	if e := measurePeer(t, record.PeerSolve, "primme", "absent"); !e.unavailable() || !strings.Contains(e.failure(), "not installed") {
		t.Errorf("got %q, want a skip", e.failure())
	}
	p, err := newPlan(Settings{Suites: []string{record.PeerMatvec}, Widths: []int{10}, MaxMemory: 100 << 20, PeerRunner: []string{"unused"}})
	if err != nil {
		t.Fatal(err)
	}
	groups, err := p.groups()
	if err != nil || slices.ContainsFunc(groups[0], func(t trial) bool { return t.Backend == "qsim" }) ||
		!strings.Contains(p.notes[len(p.notes)-1], "100 MiB is available") {
		t.Errorf("got %v with the notes %q, want a skip", err, p.notes)
	}
}
