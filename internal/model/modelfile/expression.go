package modelfile

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// expression is arithmetic on the values of the parameters, in the order of the file. It can do nothing else.
type expression func(parameters []float64) float64

func constant(number float64) expression { return func([]float64) float64 { return number } }

// maxExpressionBytes also bounds how deep the parser goes.
const maxExpressionBytes = 1000

var constants = map[string]float64{"pi": math.Pi, "π": math.Pi, "inf": math.Inf(1)}

var functions = map[string]func(float64) float64{
	"abs": math.Abs, "sqrt": math.Sqrt, "exp": math.Exp, "log": math.Log, "ln": math.Log,
	"sinh": math.Sinh, "cosh": math.Cosh, "tanh": math.Tanh, "tan": math.Tan,
	"cos": func(angle float64) float64 { return wave(angle, quarterTurn, math.Cos) },
	"sin": func(angle float64) float64 { return wave(angle, 0, math.Sin) },
}

// quarterTurn is in steps so small that every fraction of a turn with a denominator up to 16 is a whole number of them.
const quarterTurn = 720720

// wave is the sine of an angle that is advanced by some steps. An angle within rounding of a whole step is folded
// exactly, or cos(2*pi/5) and cos(8*pi/5) would differ in the last digit and hide the symmetry of a clock model.
func wave(angle float64, advance int, plain func(float64) float64) float64 {
	const radiansPerStep = math.Pi / 2 / quarterTurn
	steps := angle / radiansPerStep
	if whole := math.Round(steps); !(math.Abs(steps-whole) <= 1e-15*math.Abs(whole) && math.Abs(angle) < 1000) {
		return plain(angle)
	}
	// Two remainders, since the first keeps the sign.
	phase := ((int(math.Round(steps))+advance)%(4*quarterTurn) + 4*quarterTurn) % (4 * quarterTurn)
	fromZero := min(phase%(2*quarterTurn), 2*quarterTurn-phase%(2*quarterTurn))
	size := math.Sin(float64(fromZero) * radiansPerStep)
	if 3*fromZero == quarterTurn {
		size = 0.5
	}
	return math.Copysign(size, float64(2*quarterTurn-phase))
}

var operators = map[string]func(a, b float64) float64{
	"+": func(a, b float64) float64 { return a + b },
	"-": func(a, b float64) float64 { return a - b },
	"*": func(a, b float64) float64 { return a * b },
	"/": func(a, b float64) float64 {
		if b == 0 { // an infinite energy would forbid, which is hardly what was meant
			return math.NaN()
		}
		return a / b
	},
	"^": math.Pow, "**": math.Pow,
}

const namePattern = `[\pL_][\pL\pN_]*`

var (
	token       = regexp.MustCompile(`(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|` + namePattern + `|\*\*|\S`)
	wholeName   = regexp.MustCompile(`^` + namePattern + `$`)
	typesetSign = strings.NewReplacer("·", "*", "×", "*", "–", "-")
)

// parser reads an expression by recursive descent. After the first mistake it only winds up.
type parser struct {
	tokens, names []string
	usesParameter bool
	err           error
}

// parseExpression also reports whether the text uses any of the parameters, which have these names.
func parseExpression(text string, names []string) (e expression, usesParameter bool, err error) {
	if len(text) > maxExpressionBytes {
		return nil, false, fmt.Errorf("it is longer than %d characters: give its parts names under [parameters]", maxExpressionBytes)
	}
	p := parser{tokens: token.FindAllString(typesetSign.Replace(text), -1), names: names}
	if e = p.sum(); len(p.tokens) > 0 {
		p.fail("%q stands where one of + - * / ^ should: write 2*J for 2J, and 0.5 for 0,5", p.tokens[0])
	}
	return e, p.usesParameter, p.err
}

func (p *parser) fail(format string, args ...any) expression {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
	p.tokens = nil
	return nil
}

// take consumes the next token if it is one of these, and returns it.
func (p *parser) take(wanted ...string) (taken string) {
	if len(p.tokens) > 0 && slices.Contains(wanted, p.tokens[0]) {
		taken, p.tokens = p.tokens[0], p.tokens[1:]
	}
	return taken
}

func combine(left expression, sign string, right expression) expression {
	operate := operators[sign]
	return func(v []float64) float64 { return operate(left(v), right(v)) }
}

// chain reads operands that are joined by these signs, from the left.
func (p *parser) chain(operand func() expression, signs ...string) expression {
	e := operand()
	for sign := p.take(signs...); sign != ""; sign = p.take(signs...) {
		e = combine(e, sign, operand())
	}
	return e
}

func (p *parser) sum() expression     { return p.chain(p.product, "+", "-") }
func (p *parser) product() expression { return p.chain(p.power, "*", "/") }

// power binds from the right, and more tightly than a sign before it: -2^2 is -4.
func (p *parser) power() expression {
	if sign := p.take("+", "-"); sign != "" {
		return combine(constant(0), sign, p.power())
	}
	base := p.operand()
	if sign := p.take("^", "**"); sign != "" {
		return combine(base, sign, p.power())
	}
	return base
}

func (p *parser) operand() expression {
	if len(p.tokens) == 0 {
		return p.fail("it ends where a number or a name should follow")
	}
	word := p.take(p.tokens[0])
	if wholeName.MatchString(word) {
		return p.named(word)
	}
	if word == "(" {
		return p.bracketed()
	}
	number, err := strconv.ParseFloat(word, 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return p.fail("%s is too large", word)
	case err != nil:
		return p.fail("%q stands where a number or a name should", word)
	}
	return constant(number)
}

func (p *parser) bracketed() expression {
	inner := p.sum()
	if p.take(")") == "" {
		return p.fail("a ( lacks its ), or a sign such as * is missing inside")
	}
	return inner
}

func (p *parser) named(word string) expression {
	if p.take("(") != "" {
		function := functions[strings.ToLower(word)]
		if function == nil {
			return p.fail("%s is not a function: use %s, or write * before the bracket", word, strings.Join(slices.Sorted(maps.Keys(functions)), ", "))
		}
		argument := p.bracketed()
		return func(v []float64) float64 { return function(argument(v)) }
	}
	if index := FindName(p.names, word); index >= 0 {
		p.usesParameter = true
		return func(v []float64) float64 { return v[index] }
	}
	if number, known := constants[strings.ToLower(word)]; known {
		return constant(number)
	}
	if len(p.names) == 0 {
		return p.fail("%s is an unknown parameter: give it a number under [parameters]", word)
	}
	return p.fail("%s is an unknown parameter: use %s, or give it a number under [parameters]", word, strings.Join(p.names, ", "))
}

// FindName returns the index of a parameter's name, or -1. Letter case counts only where two names differ by nothing else.
func FindName(names []string, name string) int {
	if exact := slices.Index(names, name); exact >= 0 {
		return exact
	}
	alike := func(other string) bool { return strings.EqualFold(other, name) }
	first := slices.IndexFunc(names, alike)
	if slices.ContainsFunc(names[first+1:], alike) {
		return -1
	}
	return first
}
