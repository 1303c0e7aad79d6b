package merw_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/merw-bench/merw"
)

func ExampleSolve() {
	result, err := merw.Solve(context.Background(), merw.NewIsing(16, merw.CriticalJ), merw.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("ln λ %.10f, Kaufman %.10f\n", result.LogLambda, result.Exact.Kaufman.LogLambda)
	// Output: ln λ 14.8915260197, Kaufman 14.8915260197
}

func ExampleSolve_plane() {
	result, err := merw.Solve(context.Background(), merw.NewIsing(merw.Infinite, 0.5), merw.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("ln Z %.11f, spontaneous magnetization %.9f\n", result.Plane.LogZ, *result.Plane.SpontaneousMagnetization)
	// Output: ln Z 1.02579281269, spontaneous magnetization 0.911319378
}

func ExampleSolve_scanningModel() {
	model := merw.NewIsing(8, 0.44)
	model.Boundary = merw.Open
	result, err := merw.Solve(context.Background(), model, merw.Options{Before: new(1), After: new(1)})
	if err != nil {
		log.Fatal(err)
	}
	for i, probability := range result.Table {
		fmt.Printf("left %c, above %c: Pr(+) = %.4f\n", "-+"[i>>1], "-+"[i&1], probability)
	}
	// Output:
	// left -, above -: Pr(+) = 0.0832
	// left -, above +: Pr(+) = 0.4962
	// left +, above -: Pr(+) = 0.5038
	// left +, above +: Pr(+) = 0.9168
}

func ExampleSolve_cancel() {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	_, err := merw.Solve(ctx, merw.NewIsing(20, 0.44), merw.Options{Progress: func(p merw.Progress) {
		if p.Matvecs >= 3 {
			cancel()
		}
	}})
	fmt.Println(errors.Is(err, context.Canceled))
	// Output: true
}

func ExampleNewPlan() {
	plan, err := merw.NewPlan(merw.NewIsing(30, merw.CriticalJ), merw.Options{MaxMemory: 512 << 20})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(plan.Solver, plan.Vectors, plan.Reduction)
	// Output: power 1 sublattice
}
