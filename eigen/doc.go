// Package eigen finds the dominant eigenvector of an operator that has no negative entry. It
// sees only an [Operator] and [Vectors], so the entries may live in slices, on a GPU or across a cluster.
//
// It does more than reach a small residual. Such an operator may have phases: blocks of entries that it
// hardly couples, each with an eigenvalue of its own. A start can miss the dominant phase, and two phases
// can tie so closely that rounding decides how they mix. The entries may also span hundreds of orders of
// magnitude, while an iteration is accurate in norm only. So there are three stages:
//
//  1. [Iteration.Step] converges, by Lanczos on four vectors or more, or by power iteration on one or two.
//  2. [Iteration.Isolate] proves that the eigenvalue is the dominant one and stands apart, or returns [ErrTie].
//  3. [Iteration.Settle] makes each small entry accurate relative to its own size.
//
// [Dominant] does all three, and [OnSlices] makes its [Problem] from a function. Use [New] to choose the
// method, or to save the work and resume it. From an isolated vector, [Iteration.SecondEigenvalue],
// [Iteration.Subdominant], [Iteration.Splitting] and [Iteration.Resolvent] say more about the spectrum.
//
// An operator that is not symmetric comes with its transpose. Arnoldi then takes the place of Lanczos, and
// [Iteration.Response] that of Resolvent. The last two stages also find [Iteration.Left], and settle it.
//
// Below, M is the operator, λ its dominant eigenvalue and λ1 the next. The probability of an entry is
// its square in the eigenvector of norm 1, or the product of its entries in two whose own product is 1.
// Scale M so that λ is within 1e±80, or 1e±12 in Float32.
package eigen
