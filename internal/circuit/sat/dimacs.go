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

// Read returns the formula in a DIMACS CNF file, and a warning if the file does not hold as many
// clauses as it says. Every error is a refusal.
func Read(path string) (f Formula, warning string, err error) {
	text, err := textfile.Read(path, "DIMACS file", maxBytes)
	if err != nil {
		return f, "", err
	}
	return parse(path, text)
}

type parser struct {
	Formula
	headerLine, declared int
	clause               []int8 // that has not met its 0 yet
	ended                bool   // by a % line
}

func parse(path, text string) (f Formula, warning string, err error) {
	var p parser
	for number, line := range textfile.Lines(text) {
		if err := p.parseLine(number, strings.ToLower(line)); err != nil {
			return f, "", refusal.Errorf("%s:%d: %w", path, number, err)
		}
	}
	if p.headerLine == 0 {
		return f, "", refusal.Errorf("%s:1: there is no formula here: %s", path, headerRemedy)
	}
	if len(p.clause) > 0 {
		p.Clauses = append(p.Clauses, p.clause)
	}
	// A lone 0 after all the declared clauses is a trailer that has lost its %, not an empty clause.
	if len(p.Clauses)-1 == p.declared && len(p.Clauses[p.declared]) == 0 {
		p.Clauses = p.Clauses[:p.declared]
	}
	if len(p.Clauses) != p.declared {
		warning = fmt.Sprintf("%s:%d: the header declares %d clauses and the file holds %d, which were used: check that it is complete",
			path, p.headerLine, p.declared, len(p.Clauses))
	}
	return p.Formula, warning, nil
}

const headerRemedy = "begin with a line p cnf VARIABLES CLAUSES"

func (p *parser) parseLine(number int, line string) error {
	switch {
	case line[0] == 'c':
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
	literal, err := strconv.Atoi(strings.Replace(word, "−", "-", 1))
	switch {
	case err != nil:
		return fmt.Errorf("%.40q is not a literal: use whole numbers such as 3 or -3, and 0 to end a clause", word)
	case literal > p.Variables || literal < -p.Variables:
		return fmt.Errorf("literal %d is out of range: the header on line %d declares %d variables", literal, p.headerLine, p.Variables)
	case len(p.Clauses) == maxClauses:
		return fmt.Errorf("the formula passes the limit of %d clauses: use a SAT solver", maxClauses)
	case literal == 0:
		p.Clauses, p.clause = append(p.Clauses, p.clause), nil
	default:
		p.clause = append(p.clause, int8(literal))
	}
	return nil
}
