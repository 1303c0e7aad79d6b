package report

import (
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/document"
)

// section shows one suite. Most have part, which gets the standing records of one machine and one
// model. One that sets machines side by side has whole instead.
type section struct {
	suite, title, method string
	part                 func(*builder, []*record.Record) document.Part
	whole                func(*builder) []document.Part
}

// sections come in this order. A suite that has none gets a plain table in the appendix.
var sections = []section{{
	suite: record.Matvec, title: "The product", part: backendsPart("product"),
	method: "One product of the transfer matrix with the whole vector. A sweep is the time of one pass that scales that vector in place, so it measures the bandwidth.",
}, {
	suite: record.Reduced, title: "The reduced product", part: backendsPart("reduced product"),
	method: "One product with the vector that rotations, reflections and the flip reduce. A sweep is over that shorter vector.",
}, {
	suite: record.Solve, title: "The whole job", part: backendsPart("job"),
	method: "From the model's parameters to the dominant eigenvector, the observables and the scanning model.",
}, {
	suite: record.Plane, title: "The plane", part: planePart,
	method: "The whole job at infinite width. The bond dimension χ grows until the estimated error of ln Z is within 1e-12, and that of the means within 1e-10.",
}, {
	suite: record.Pairs, title: "Pair probabilities", part: backendsPart("pair table"),
	method: "The table of pair probabilities, from a given vector.",
}, {
	suite: record.PeerMatvec, title: "The product beside other software", part: peersPart("product"),
	method: "The same product on the same threads, without set-up time. Memory is the peak of a peer's process, and for merw what its backend held.",
}, {
	suite: record.PeerSolve, title: "The whole job beside other software", part: peersPart("job"),
	method: "The same job on the same threads, each in a process of its own, whose peak is the memory shown. " +
		"The peers use the flip only, so merw is shown that way too.",
}, {
	suite: record.PeerPlane, title: "The plane beside other software", part: peerPlanePart,
	method: "To ln Z within 1e-12 and the energy as shown. The peer is given the smallest χ that gets there. " +
		"So is merw where χ is a number. At auto it has its default flags, and finds χ by its own error estimates.",
}, {
	suite: record.Threads, title: "Thread scaling", part: threadsPart,
	method: "The product on different numbers of threads. Efficiency is the speed-up over one thread, divided by the threads.",
}, {
	suite: record.Widest, title: "The widest runs", whole: widestParts,
	method: "Whole jobs at the largest widths. For a machine that has not run the widest suite, this is its widest job in any other.",
}, {
	suite: record.Memory, title: "Memory against accuracy", part: memoryPart,
	method: "Each job runs in a process of its own. The errors are of the entropy, in bits per site: from iteration and rounding, from the finite width or bond dimension, " +
		"and from the finite context. The Pareto front is the least memory for each total error.",
}, {
	suite: record.Accuracy, title: "Accuracy", part: accuracyPart,
	method: "Errors against Onsager's solution, and the change of the scanning model with the width: Figures 1 and 2 of the paper (arXiv:1912.13300), carried to wider strips and the plane.",
}, {
	suite: record.Scaling, title: "Scaling over MPI ranks", part: scalingPart,
	method: "The product on different numbers of ranks, with the same threads on each. Strong scaling keeps the width, and weak scaling the share of a rank. " +
		"Efficiency is the work per rank and second, against that on the fewest ranks. Communication is the time in which rank 0 moves data, waits for it, or mixes it in.",
}, {
	suite: record.Sampling, title: "The scan beside Monte Carlo", part: samplingPart,
	method: "The time on one thread until the energy per site is within an accuracy of Onsager's, as a root mean square error with the bias in it. " +
		"It follows from the variance, autocorrelation and bias of a longer run. Metropolis updates 64 spins at once; it and Wolff run on " +
		"the smallest torus that the accuracy allows, and their time includes settling. The time of a scan leaves out solving its model. " +
		"A biased method never gets there, and an unresolved one is too slow for the run to measure.",
}}

var appendix = []section{{
	title: "Other suites", method: "Suites for which this version of merw has no section.", whole: otherParts,
}, {
	title: "Machines", method: "Each machine as merw detected it. Where its records disagree, all values are listed.", whole: machineParts,
}, {
	title: "Invalid rows", method: "These results failed their check. They have no score, and are in no other table and no plot.", whole: invalidParts,
}}
