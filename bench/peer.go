package bench

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"

	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/check/oracle"
	"github.com/merw-bench/merw/internal/solve"
	"github.com/merw-bench/merw/internal/solve/plane"
)

// errUnavailable marks a peer that is not installed. That is a note, not a failure.
var errUnavailable = errors.New("unavailable")

// peer is other software in a child process. scripts/peers/README.md gives the protocol.
type peer struct {
	record.Case
	command *exec.Cmd
	stdin   io.WriteCloser
	stdout  *json.Decoder
	library string
	rows    []int64
}

type peerReply struct {
	record.Solution
	Error, Library, Precision string
	Seconds, Square           float64
	Entries                   []float64
	PeakResidentBytes         int64 `json:"peak_resident_bytes"`
}

// peerKinds gives the number type that each peer computes in, and its memory per row of the matrix.
var peerKinds = map[string]struct {
	precision   string
	bytesPerRow int64
}{
	"numpy": {"f64", 8}, "numpy-system": {"f64", 8}, "qsim": {"complex64", 16}, "qulacs": {"complex128", 16},
	"scipy": {"f64", 128}, "primme": {"f64", 128},
}

// peerOverhead is the memory for Python, the libraries and tuning.
const peerOverhead = 768 << 20

func (p *plan) peerTrial(c record.Case, name string) trial {
	kind := peerKinds[name]
	c.Backend, c.Variant, c.DeviceKind, c.Solver, c.Precision = name, "", "", "", kind.precision
	if c.Suite == record.PeerSolve {
		c.Reduction = solve.Flip
	} else if c.OnPlane() {
		c.Solver, c.Bond = plane.Solver, 0
	}
	t := trial{Case: c, hostBytes: kind.bytesPerRow<<c.Width + peerOverhead}
	t.obstacle = p.checkMemory(t)
	t.open = func(ctx context.Context) (runner, error) { return startPeer(ctx, p.PeerRunner, c) }
	return t
}

// peerEnvironment sets the threads. Unless the user says otherwise, it also gives the peers huge
// pages, as merw has, and stops idle BLAS threads from spinning while the product needs their cores.
func peerEnvironment(threads int) []string {
	environment := append([]string{"GLIBC_TUNABLES=glibc.malloc.hugetlb=1", "OPENBLAS_THREAD_TIMEOUT=20"}, os.Environ()...)
	for _, library := range []string{"OMP", "OPENBLAS", "QULACS"} {
		environment = append(environment, fmt.Sprintf("%s_NUM_THREADS=%d", library, threads))
	}
	return environment
}

func startPeer(ctx context.Context, command []string, c record.Case) (runner, error) {
	const checkedRows = 128
	p := &peer{Case: c, command: exec.CommandContext(ctx, command[0], command[1:]...)}
	p.command.Env = peerEnvironment(c.Threads)
	p.command.Stderr = os.Stderr
	stdin, errIn := p.command.StdinPipe()
	stdout, errOut := p.command.StdoutPipe()
	if err := cmp.Or(errIn, errOut, p.command.Start()); err != nil {
		return runner{}, fmt.Errorf("%w: %w", errUnavailable, err)
	}
	p.stdin, p.stdout = stdin, json.NewDecoder(stdout)
	for i := range int64(checkedRows) {
		p.rows = append(p.rows, (1<<c.Width-1)*i/(checkedRows-1))
	}
	request := map[string]any{
		"peer": c.Backend, "width": c.Width, "j": c.J, "threads": c.Threads,
		"input_bond": inputBond, "input_field": inputField, "rows": p.rows,
	}
	if c.OnPlane() {
		exact, _ := isingOf(c).Onsager()
		request["log_z"], request["energy"], request["energy_error"] = exact.LogZ, exact.Energy, c.EnergyTolerance
	}
	reply, err := p.ask(ctx, request)
	if err == nil && reply.Precision != c.Precision {
		err = fmt.Errorf("the peer computes in %s, not %s", reply.Precision, c.Precision)
	}
	p.library = reply.Library
	return runner{sample: p.sample, close: p.close}, err
}

func (p *peer) ask(ctx context.Context, request map[string]any) (reply peerReply, err error) {
	if err := cmp.Or(json.NewEncoder(p.stdin).Encode(request), p.stdout.Decode(&reply)); err != nil {
		return reply, childFailure(ctx, cmp.Or(p.close(), err), "")
	}
	if reason, unavailable := strings.CutPrefix(reply.Error, "unavailable:"); unavailable {
		return reply, fmt.Errorf("%w:%s", errUnavailable, reason)
	}
	if reply.Error != "" {
		return reply, errors.New(reply.Error)
	}
	return reply, nil
}

func (p *peer) sample(ctx context.Context) (o outcome, err error) {
	reply, err := p.ask(ctx, map[string]any{})
	if err != nil {
		return o, err
	}
	o.Library, o.Seconds, o.PeakResidentBytes = p.library, reply.Seconds, reply.PeakResidentBytes
	if p.Suite == record.PeerSolve {
		o.Solution = &reply.Solution
		checkAgainstKaufman(p.Case, &o)
		return o, nil
	}
	if p.OnPlane() {
		o.Solution = &reply.Solution
		checkAgainstOnsager(p.Case, &o, nil)
		return o, nil
	}
	ladder := newLadder(p.Case)
	var want []float64
	for _, row := range p.rows {
		want = append(want, ladder.Entry(row))
	}
	o.Check, o.CheckTolerance = "closed form", 1e-11
	if p.Precision == "complex64" {
		o.CheckTolerance = 1e-4
	}
	o.CheckError = oracle.WorstRelative(append(reply.Entries, reply.Square), append(want, ladder.Square()))
	return o, nil
}

func (p *peer) close() error {
	if p.command.ProcessState != nil {
		return nil
	}
	_ = p.stdin.Close()
	return p.command.Wait()
}
