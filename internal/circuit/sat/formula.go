// Package sat counts the assignments that satisfy a formula, by weighing all of them.
//
// It is the circuit of X gates on every variable followed by an OR gate for each clause, with the
// clauses folded into one diagonal so that the width is the number of variables.
package sat

import "slices"

// MaxVariables keeps a count to seconds. Each variable doubles the time.
const MaxVariables = 36

// Formula is a conjunction of clauses. A literal is a variable, numbered from 1, or its negative.
type Formula struct {
	Variables int
	Clauses   [][]int8
}

// satisfiedBy checks an assignment, which has a literal for each variable in turn.
func (f Formula) satisfiedBy(assignment []int) bool {
	holds := func(literal int8) bool { return assignment[max(literal, -literal)-1] == int(literal) }
	return !slices.ContainsFunc(f.Clauses, func(clause []int8) bool { return !slices.ContainsFunc(clause, holds) })
}
