// Package gputest has the tests that every backend of package gpu must pass, and their helpers. Only tests import it.
package gputest

import (
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance"
)

// Run needs the backend to be registered.
func Run(t *testing.T, backend backends.Backend) {
	for name, test := range map[string]func(*testing.T, backends.Backend){
		"FlipAtWideStrips":                      testFlipAtWideStrips,
		"AnyDiagonal":                           testAnyDiagonal,
		"DiagonalUnderflowsOnlyIfItsWeightDoes": testDiagonalUnderflowsOnlyIfItsWeightDoes,
		"MatricesOnSeveralSitesAreUnsupported":  testMatricesOnSeveralSitesAreUnsupported,
		"SketchUsesTheSharedSigns":              testSketchUsesTheSharedSigns,
		"TablesStayRightWhenDropped":            testTablesStayRightWhenDropped,
		"UseAfterCloseIsAnError":                testUseAfterCloseIsAnError,
		"Release":                               testRelease,
		"SolveReferenceStrips":                  testSolveReferenceStrips,
		"SolveReferencePotts":                   testSolveReferencePotts,
		"SolveMatchesKaufman":                   testSolveMatchesKaufman,
		"ModelsAgreeWithTheCPU":                 testModelsAgreeWithTheCPU,
		"AskAgreesWithTheHost":                  testAskAgreesWithTheHost,
		"WideSublatticesAgreeWithTheCPU":        testWideSublatticesAgreeWithTheCPU,
		"LinksWithHugeTablesAreRefused":         testLinksWithHugeTablesAreRefused,
		"OnlyARealDeviceIsTimed":                testOnlyARealDeviceIsTimed,
		"DeviceMemoryBoundsThePlan":             testDeviceMemoryBoundsThePlan,
	} {
		t.Run(name, func(t *testing.T) { test(t, backend) })
	}
}

// Conform runs the conformance suite at these widths. Up to 12, two symbols take the kernels of any alphabet.
// Butterflies then take two passes up to width 20, and three beyond.
func Conform(t *testing.T, backend backends.Backend, widths ...int) {
	cases, err := conformance.Cases(backend, backends.Config{Threads: 1}, widths)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			if err := c.Run(); err != nil {
				t.Error(err)
			}
		})
	}
}
