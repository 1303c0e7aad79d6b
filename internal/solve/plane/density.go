package plane

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// maxDensityPoints bounds the side of a joint density.
const maxDensityPoints = 1000

// density is that of two neighbours at the angles 2π(i+1)/points, against dα/2π·dα'/2π, from the probabilities of
// pairs of nodes. It also estimates the largest error that interpolation leaves.
//
// The weights of the two sites and their bond are known at any angle. What the rest of the plane adds is
// interpolated in the basis, and its last two terms tell the error, since a symmetry may rule out every other one.
func (a Angles) density(pairs []float64, points int) (density [][]float64, miss float64) {
	const safety = 2
	strip, n := a.Strip(), a.Basis
	rest := mat.NewDense(n, n, nil)
	rest.Apply(func(k, l int, _ float64) float64 {
		return pairs[k*n+l] * float64(n*n) / math.Exp(strip.LogWeight(strip.Site[k]+strip.Site[l]+strip.Vertical[k][l]))
	}, rest)
	var sums [2]mat.Dense
	for i := range sums {
		weights := a.interpolation(points, 2*i)
		sums[i].Product(weights, rest, weights.T())
	}
	for i := range points {
		density = append(density, make([]float64, points))
		for k := range points {
			sin, cos := math.Sincos(gridAngle(i, points))
			otherSin, otherCos := math.Sincos(gridAngle(k, points))
			bond := sin * otherSin
			if a.Planar {
				bond += cos * otherCos
			}
			weight := math.Exp(a.Beta * (a.J*bond + a.Mu*(cos+otherCos)))
			density[i][k] = max(0, weight*sums[0].At(i, k))
			miss = max(miss, safety*weight*math.Abs(sums[0].At(i, k)-sums[1].At(i, k)))
		}
	}
	return density, miss
}

func gridAngle(i, points int) float64 { return 2 * math.Pi * float64(i+1) / float64(points) }

// interpolation takes values at the nodes to those on a grid, without the last few frequencies.
func (a Angles) interpolation(points, dropped int) *mat.Dense {
	weights, highest := mat.NewDense(points, a.Basis, nil), min(a.order()/2, a.Basis-1)
	weights.Apply(func(i, k int, _ float64) float64 {
		cos, sin := a.node(k)
		angle, node, sum := gridAngle(i, points), math.Atan2(sin, cos), 1.0
		for frequency := 1; frequency <= highest-dropped; frequency++ {
			term := math.Cos(float64(frequency) * (angle - node))
			if !a.Planar {
				term = (term + math.Cos(float64(frequency)*(angle-(math.Pi-node)))) / 2
			}
			if sum += term; 2*frequency < a.order() {
				sum += term
			}
		}
		return sum / float64(a.Basis)
	}, weights)
	return weights
}
