package model

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// symmetricGap diagonalizes the transfer matrix after averaging it over the strip's symmetries.
func symmetricGap(m Ising) float64 {
	n, mask := 1<<m.Width, uint(1<<m.Width-1)
	spinSum := func(unlike uint, sites int) float64 { return float64(sites - 2*bits.OnesCount(unlike)) }
	rotate := func(u uint) uint { return (u<<1 | u>>(m.Width-1)) & mask }
	logRow := func(u uint) float64 {
		bonds := spinSum((u^u>>1)&(mask>>1), m.Width-1)
		if m.Cyclic {
			bonds = spinSum(u^rotate(u), m.Width)
		}
		return m.Jh*bonds - m.Mu*spinSum(u, m.Width)
	}
	matrix := mat.NewSymDense(n, nil)
	for u := range uint(n) {
		images := []uint{u, bits.Reverse(u) >> (bits.UintSize - m.Width)}
		if m.Mu == 0 {
			images = append(images, images[0]^mask, images[1]^mask)
		}
		for i, count := 0, len(images); m.Cyclic && i < count*(m.Width-1); i++ {
			images = append(images, rotate(images[i]))
		}
		for v := range uint(n) {
			sum := 0.0
			for _, image := range images {
				sum += math.Exp((logRow(u)+logRow(v))/2 + m.Jv*spinSum(image^v, m.Width))
			}
			matrix.SetSym(int(u), int(v), sum)
		}
	}
	var eigen mat.EigenSym
	eigen.Factorize(matrix, false)
	values := eigen.Values(nil)
	return math.Log(values[n-1] / max(values[n-2], 1e-12*values[n-1]))
}

func TestSymmetricGapIsALowerBound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	size := func(decades float64) float64 { return 2.5 * math.Pow(10, -decades*random.Float64()) }
	for i := range 400 {
		m := Ising{Width: 2 + random.IntN(5), Jh: size(2), Jv: size(1.5), Beta: 1, Cyclic: i%2 == 0}
		switch i % 3 {
		case 0:
			m.Mu = size(4)
		case 1:
			m.Jh = -m.Jh
		}
		bound, gap := m.SymmetricGap(), symmetricGap(m)
		exact := m.Mu == 0 && m.Cyclic && m.Jh > 0
		if gap < 20 && (bound > gap*(1+1e-6) || exact && bound < gap*(1-1e-6)) {
			t.Errorf("%+v: the bound is %g and the gap %g", m, bound, gap)
		}
	}
}
