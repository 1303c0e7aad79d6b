package merw_test

import (
	"context"
	"fmt"
	"log"

	"github.com/merw-bench/merw"
)

func ExampleAsk() {
	questions := merw.Questions{Patterns: []string{"+?-/++?"}, Distance: 4, Vertical: true}
	answers, err := merw.Ask(context.Background(), merw.NewIsing(12, 0.3), questions, merw.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("Pr(%s) = %.6f\n", answers.Patterns[0].Pattern, answers.Patterns[0].Probability)
	fmt.Printf("4 sites apart: %.6f along the strip, %.6f across it\n", answers.Along[4].Product, answers.Across[4].Product)
	fmt.Printf("entropy: %.6f vertical, %.6f horizontal\n", answers.Vertical.Entropy, answers.Solution.Entropy)
	// Output:
	// Pr(+?-/++?) = 0.084756
	// 4 sites apart: 0.028507 along the strip, 0.029992 across it
	// entropy: 0.835598 vertical, 0.835604 horizontal
}
