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
	// Clauses hold if any of their literals does, and XORs if an odd number do.
	Clauses, XORs [][]int8
	// Shown, unless it is nil, lists in rising order the variables by which models are told apart.
	Shown []int
	// Weights, unless they are nil, are those of each variable when it is false and when it is true.
	Weights [][2]float64
}

// satisfiedBy checks an assignment, which has a literal for each variable in turn.
func (f Formula) satisfiedBy(assignment []int) bool {
	holding := func(clause []int8) (count int) {
		for _, literal := range clause {
			if assignment[max(literal, -literal)-1] == int(literal) {
				count++
			}
		}
		return count
	}
	return !slices.ContainsFunc(f.Clauses, func(clause []int8) bool { return holding(clause) == 0 }) &&
		!slices.ContainsFunc(f.XORs, func(clause []int8) bool { return holding(clause)%2 == 0 })
}

func (f Formula) shows(variable int) bool {
	return f.Shown == nil || slices.Contains(f.Shown, variable)
}
