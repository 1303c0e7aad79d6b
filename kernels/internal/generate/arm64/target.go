package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/types"
	"strings"

	"github.com/merw-bench/merw/kernels/internal/generate/table"
)

// target prints instructions for one number type. Registers are plain numbers.
type target struct {
	table.Target
	assembly, declarations *strings.Builder
	offsets                map[string]int // of the current routine's parameters, and "ret"
	registers              int            // general registers in use
}

// scratch is a general register that holds nothing for longer than a few instructions.
const scratch = 0

func (t *target) line(format string, args ...any) { fmt.Fprintf(t.assembly, "\t"+format+"\n", args...) }

func (t *target) label(name string) { fmt.Fprintf(t.assembly, "\n%s:\n", name) }

// begin declares a routine and lays out its parameters as Go's stack convention does.
func (t *target) begin(r table.Routine) {
	signature := t.Typed(r.Signature)
	parsed, err := parser.ParseExpr(signature)
	if err != nil {
		panic(err)
	}
	function, size := parsed.(*ast.FuncType), 0
	t.offsets, t.registers = map[string]int{}, scratch
	place := func(name string, bytes int) {
		t.offsets[name] = (size + bytes - 1) / bytes * bytes
		size = t.offsets[name] + bytes
	}
	for _, field := range function.Params.List {
		for _, name := range field.Names {
			if types.ExprString(field.Type) == "float32" {
				place(name.Name, 4)
			} else {
				place(name.Name, 8)
			}
		}
	}
	if function.Results != nil {
		place("ret", 8)
	}
	name := t.Name(r)
	fmt.Fprintf(t.declarations, "\n// %s is\n//\n//\t%s\n//\n//go:noescape\nfunc %s%s\n", name, r.Equals, name, signature[len("func"):])
	fmt.Fprintf(t.assembly, "\nTEXT ·%s(SB), NOSPLIT, $0-%d\n", name, size)
}

func (t *target) slot(name string) string { return fmt.Sprintf("%s+%d(FP)", name, t.offsets[name]) }

func (t *target) newRegister() int {
	const reservedByThePlatform = 18
	if t.registers++; t.registers == reservedByThePlatform {
		panic("out of registers")
	}
	return t.registers
}

// parameter loads a pointer or a count.
func (t *target) parameter(name string) int {
	r := t.newRegister()
	t.line("MOVD %s, R%d", t.slot(name), r)
	return r
}

// bytesParameter loads a count of numbers as a count of bytes.
func (t *target) bytesParameter(name string) int {
	r := t.parameter(name)
	t.line("LSL $%d, R%d", 4-t.LaneBits(), r)
	return r
}

func (t *target) advance(bytes int, pointers ...int) {
	for _, pointer := range pointers {
		t.line("ADD $%d, R%d", bytes, pointer)
	}
}

func (t *target) countDown(counter, by int, label string) {
	t.line("SUBS $%d, R%d", by, counter)
	t.line("BGT %s", label)
}

// asDouble prints float64 instructions, in which all sums are kept.
func (t *target) asDouble() *target {
	double := *t
	double.NumberBytes = 8
	return &double
}

func (t *target) choose(double, single string) string {
	if t.Double() {
		return double
	}
	return single
}

func (t *target) vector(v int) string { return fmt.Sprintf("V%d.%s", v, t.choose("D2", "S4")) }

func (t *target) load(pointer, offset, v int)  { t.line("FMOVQ %d(R%d), F%d", offset, pointer, v) }
func (t *target) store(v, pointer, offset int) { t.line("FMOVQ F%d, %d(R%d)", v, offset, pointer) }

func (t *target) broadcast(from string, v int) {
	t.line("%s %s, F%d", t.choose("FMOVD", "FMOVS"), from, v)
	t.line("VDUP V%d.%s[0], %s", v, t.choose("D", "S"), t.vector(v))
}

func (t *target) broadcastNumber(pointer, index, v int) {
	t.broadcast(fmt.Sprintf("%d(R%d)", index*t.NumberBytes, pointer), v)
}

func (t *target) multiplyAdd(a, b, sum int) {
	t.line("VFMLA %s, %s, %s", t.vector(a), t.vector(b), t.vector(sum))
}

// encode prints an instruction that Go's assembler lacks.
func (t *target) encode(name string, opcode, m, n, d int) {
	if t.Double() {
		opcode |= 1 << 22
	}
	t.line("WORD $%#08x // %s V%d, V%d, V%d", opcode|m<<16|n<<5|d, name, m, n, d)
}

func (t *target) multiply(a, b, to int) { t.encode("FMUL", 0x6e20dc00, a, b, to) }
func (t *target) add(a, b, to int)      { t.encode("FADD", 0x4e20d400, a, b, to) }

// widen converts the lower (0) or upper (1) half of a register to float64, and returns where the
// result is: in spare, or in the register itself if it holds float64 already.
func (t *target) widen(half, v, spare int) int {
	if t.Double() {
		return v
	}
	t.line("WORD $%#08x // FCVTL half %d of V%d, V%d", 0x0e617800|half<<30|v<<5|spare, half, v, spare)
	return spare
}

// swapLanes exchanges the lanes whose numbers differ in the given bit.
func (t *target) swapLanes(bit, from, to int) {
	if t.NumberBytes<<bit == 4 {
		t.line("VREV64 V%d.S4, V%d.S4", from, to)
	} else {
		t.line("VEXT $8, V%[1]d.B16, V%[1]d.B16, V%d.B16", from, to)
	}
}
