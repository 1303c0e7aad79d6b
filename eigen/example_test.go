package eigen_test

import (
	"errors"
	"fmt"
	"log"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/eigen"
)

func problemOf(rows ...[]float64) eigen.Problem {
	return eigen.OnSlices(len(rows), func(dst, src []float64) {
		for i, row := range rows {
			dst[i] = floats.Dot(row, src)
		}
	})
}

// The smallest entry has as many correct digits as the largest.
func ExampleDominant() {
	rows := [][]float64{
		{2, 1e-40, 0},
		{1e-40, 1, 1e-40},
		{0, 1e-40, 0.5},
	}
	problem := eigen.OnSlices(3, func(dst, src []float64) {
		for i, row := range rows {
			dst[i] = floats.Dot(row, src)
		}
	})
	it, err := eigen.Dominant(problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.10g %.10g\n", it.Eigenvalue, it.Vectors[0])
	// Output: 2 [1 1e-40 6.666666667e-81]
}

// A change in the last digit of a diagonal entry would move all the weight to one side.
func ExampleDominant_tie() {
	_, err := eigen.Dominant(problemOf([]float64{1, 1e-20}, []float64{1e-20, 1}), nil)
	fmt.Println(errors.Is(err, eigen.ErrTie))
	// Output: true
}

func ExampleIteration_SecondEigenvalue() {
	it, err := eigen.Dominant(problemOf([]float64{1, 3}, []float64{3, 1}), nil)
	if err != nil {
		log.Fatal(err)
	}
	ratio, _, err := it.SecondEigenvalue()
	fmt.Printf("%.6g %.6g %v\n", it.Eigenvalue, ratio*it.Eigenvalue, err)
	// Output: 4 -2 <nil>
}

// Power iteration needs only one vector, if no eigenvalue is near -λ.
func ExampleNew() {
	problem := problemOf([]float64{2, 1}, []float64{1, 1})
	problem.Indefinite = false
	it := eigen.New(problem, eigen.State{Method: eigen.Power}, []eigen.Vector{[]float64{1, 1}})
	for !it.Converged {
		if err := it.Step(); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Printf("%.10f\n", it.Eigenvalue)
	// Output: 2.6180339887
}

// The walk has period 2, so -λ is an eigenvalue too. The product of the two eigenvectors gives the probabilities.
func ExampleIteration_Left() {
	problem := problemOf([]float64{0, 1, 3}, []float64{1, 0, 0}, []float64{1, 0, 0})
	problem.Transposed = problemOf([]float64{0, 1, 1}, []float64{1, 0, 0}, []float64{3, 0, 0}).Operator
	it, err := eigen.Dominant(problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	probabilities := floats.MulTo(make([]float64, 3), it.Left().([]float64), it.Vectors[0].([]float64))
	floats.Scale(1/floats.Sum(probabilities), probabilities)
	spectrum, err := it.Subdominant(1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.10g %.10g %.10g\n", it.Eigenvalue, probabilities, real(spectrum.Values[0]))
	// Output: 2 [0.5 0.125 0.375] -1
}
