// Package merw solves Ising-like lattice models on an infinitely long strip by its transfer matrix.
//
// [Solve] finds the dominant eigenvector without storing the 2^w × 2^w matrix. From the pattern
// probabilities of the Maximal Entropy Random Walk it derives a line-by-line scanning model, with
// the energy, entropy and magnetization per site. [Estimate] tells beforehand what that will take.
// With the width [Infinite], the same calls solve the whole plane.
//
// The method is that of J. Duda, "Nearly accurate solutions for Ising-like models using Maximal
// Entropy Random Walk", arXiv:1912.13300.
package merw
