package sat

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/internal/sys/textfile"
)

// Limits on what is read.
const (
	maxBytes   = 8 << 20
	maxClauses = 200_000
)

// Read returns the formula in a DIMACS CNF file, and warnings about what may have been meant otherwise.
// Every error is a refusal.
func Read(path string) (f Formula, warnings []string, err error) {
	text, err := textfile.Read(path, "DIMACS file", maxBytes)
	if err != nil {
		return f, nil, err
	}
	return parse(path, text)
}

type parser struct {
	Formula
	directives
	headerLine, declared int
	clause               []int8 // that has not met its 0 yet
	inXOR                bool   // whether that clause began with an x
	ended                bool   // by a % line
}

func parse(path, text string) (f Formula, warnings []string, err error) {
	var p parser
	for number, line := range textfile.Lines(text) {
		if err := p.parseLine(number, strings.ToLower(strings.ReplaceAll(line, "\u2212", "-"))); err != nil {
			return f, nil, refusal.Errorf("%s:%d: %w", path, number, err)
		}
	}
	if p.headerLine == 0 {
		return f, nil, refusal.Errorf("%s:1: there is no formula here: %s", path, headerRemedy)
	}
	if len(p.clause) > 0 || p.inXOR {
		p.endClause()
	}
	// A lone 0 after all the declared clauses is a trailer that has lost its %, not an empty clause.
	if last := len(p.Clauses) - 1; last >= 0 && last+len(p.XORs) == p.declared && len(p.Clauses[last]) == 0 {
		p.Clauses = p.Clauses[:last]
	}
	notes, mistake := p.apply(&p.Formula)
	if mistake != nil {
		return f, nil, refusal.Errorf("%s:%d: %s", path, mistake.line, mistake.text)
	}
	if p.clauses() != p.declared {
		notes = append(notes, note{p.headerLine, fmt.Sprintf(
			"the header declares %d clauses and the file holds %d, which were used: check that it is complete", p.declared, p.clauses())})
	}
	for _, n := range notes {
		warnings = append(warnings, fmt.Sprintf("%s:%d: %s", path, n.line, n.text))
	}
	return p.Formula, warnings, nil
}

func (p *parser) clauses() int { return len(p.Clauses) + len(p.XORs) }

func (p *parser) endClause() {
	if p.inXOR {
		p.XORs = append(p.XORs, p.clause)
	} else {
		p.Clauses = append(p.Clauses, p.clause)
	}
	p.clause, p.inXOR = nil, false
}

const headerRemedy = "begin with a line p cnf VARIABLES CLAUSES"

// otherLines are those of DIMACS's other dialects, by their first word.
var otherLines = map[string]string{
	"w": "weights on w lines", "vp": "projections on vp lines", "a": "quantifiers", "e": "quantifiers", "r": "quantifiers",
	"b": "cardinality constraints", "k": "cardinality constraints", "h": "the hard and soft clauses of MaxSAT",
}

func (p *parser) parseLine(number int, line string) error {
	switch {
	case line[0] == 'c':
		if words := strings.Fields(line); words[0] == "c" {
			return p.parseComment(number, words[1:])
		}
		return nil
	case line[0] == '%':
		p.ended = p.headerLine > 0
		return nil
	case p.ended && line == "0":
		return nil
	case p.ended:
		return errors.New("text follows the % line that ends the formula: delete one or the other")
	case line[0] == 'p':
		return p.parseHeader(number, strings.Fields(line))
	case p.headerLine == 0:
		return fmt.Errorf("%.40q comes before the header: %s", line, headerRemedy)
	}
	if kind, known := otherLines[strings.Fields(line)[0]]; known {
		return fmt.Errorf("%s would change the answer, and are not supported: use clauses, XOR clauses, c p show and c p weight", kind)
	}
	if rest, isXOR := strings.CutPrefix(line, "x"); isXOR {
		if len(p.clause) > 0 || p.inXOR {
			return errors.New("an XOR clause begins before the clause above it has ended: end that with 0")
		}
		line, p.inXOR = rest, true
	}
	for word := range strings.FieldsSeq(line) {
		if word == "c" {
			break
		}
		if err := p.parseLiteral(word); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) parseHeader(number int, words []string) error {
	if p.headerLine > 0 {
		return fmt.Errorf("a second header follows that of line %d: keep one formula to a file", p.headerLine)
	}
	errSyntax := fmt.Errorf("%.40q is not a CNF header: write p cnf VARIABLES CLAUSES", strings.Join(words, " "))
	if len(words) != 4 || words[0] != "p" || words[1] != "cnf" {
		return errSyntax
	}
	variables, errVariables := strconv.Atoi(words[2])
	clauses, errClauses := strconv.Atoi(words[3])
	if errVariables != nil || errClauses != nil || variables < 0 || clauses < 0 {
		return errSyntax
	}
	if variables > MaxVariables {
		return fmt.Errorf("%d variables are too many: the limit is %d, since all 2^n assignments are weighed; use a SAT solver", variables, MaxVariables)
	}
	p.headerLine, p.Variables, p.declared = number, variables, clauses
	return nil
}

func (p *parser) parseLiteral(word string) error {
	literal, err := strconv.Atoi(word)
	switch {
	case err != nil:
		return fmt.Errorf("%.40q is not a literal: use whole numbers such as 3 or -3, and 0 to end a clause", word)
	case literal > p.Variables || literal < -p.Variables:
		return fmt.Errorf("literal %d is out of range: the header on line %d declares %d variables", literal, p.headerLine, p.Variables)
	case p.clauses() == maxClauses:
		return fmt.Errorf("the formula passes the limit of %d clauses: use a SAT solver", maxClauses)
	case literal == 0:
		p.endClause()
	default:
		p.clause = append(p.clause, int8(literal))
	}
	return nil
}
