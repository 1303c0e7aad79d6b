// Package seeded makes property tests repeatable. A test imports it for that effect alone;
// go test -rapid.seed=N then explores other cases.
package seeded

import (
	"flag"

	_ "pgregory.net/rapid" // registers the flag
)

func init() {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
}
