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

	"github.com/merw-bench/merw/internal/oracle"
	"github.com/merw-bench/merw/internal/record"
)

// errUnavailable marks a peer that is not installed or does not fit. That is a note, not a failure.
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

// peerPrecisions are the number types that the peers compute in.
var peerPrecisions = map[string]string{"qsim": "complex64", "qulacs": "complex128"}

func (p *plan) peerTrial(c record.Case, name string) trial {
	c.Backend, c.Variant, c.Solver, c.Precision = name, "", "", cmp.Or(peerPrecisions[name], "f64")
	bytesPerEntry := int64(24)
	if c.Suite == record.PeerSolve {
		bytesPerEntry = 400
	}
	t := trial{Case: c}
	t.need.Host = min(bytesPerEntry<<c.Width, p.hostBytes) // the peer itself knows whether it fits alone
	t.open = func(ctx context.Context) (runner, error) { return startPeer(ctx, p.PeerRunner, c) }
	return t
}

func startPeer(ctx context.Context, command []string, c record.Case) (runner, error) {
	const checkedRows = 128
	p := &peer{Case: c, command: exec.CommandContext(ctx, command[0], command[1:]...)}
	p.command.Env = append(os.Environ(), fmt.Sprint("OMP_NUM_THREADS=", c.Threads), fmt.Sprint("OPENBLAS_NUM_THREADS=", c.Threads))
	p.command.Stderr = os.Stderr
	stdin, errIn := p.command.StdinPipe()
	stdout, errOut := p.command.StdoutPipe()
	if err := cmp.Or(errIn, errOut, p.command.Start()); err != nil {
		return nil, fmt.Errorf("%w: %w", errUnavailable, err)
	}
	p.stdin, p.stdout = stdin, json.NewDecoder(stdout)
	for i := range int64(checkedRows) {
		p.rows = append(p.rows, (1<<c.Width-1)*i/(checkedRows-1))
	}
	input := newLadder(c).Input
	reply, err := p.ask(ctx, map[string]any{
		"peer": c.Backend, "width": c.Width, "j": c.J, "threads": c.Threads,
		"input_bond": input.Bond, "input_field": input.Field, "rows": p.rows,
	})
	if err == nil && reply.Precision != c.Precision {
		err = fmt.Errorf("the peer computes in %s, not %s", reply.Precision, c.Precision)
	}
	if err != nil {
		_ = p.close()
		return nil, err
	}
	p.library = reply.Library
	return p, nil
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
