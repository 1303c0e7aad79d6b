package eigen

// MaxSketch bounds the length of a sketch.
const MaxSketch = 1 << 17

// Sketcher is Vectors that can take a [Sketch] without handing out every entry.
type Sketcher interface {
	Sketch(dst []float64, x Vector) []float64
}

// Sketch appends to dst a fixed linear image of x, of at most MaxSketch numbers, whose norm estimates
// that of x: entries are summed into buckets with pseudo-random signs.
func Sketch(vectors Vectors, length int64, dst []float64, x Vector) []float64 {
	if sketcher, ok := vectors.(Sketcher); ok {
		return sketcher.Sketch(dst, x)
	}
	start, run := len(dst), make([]float64, min(length, MaxSketch))
	dst = append(dst, run...)
	for offset := int64(0); offset < length; offset += MaxSketch {
		run = run[:min(length-offset, MaxSketch)]
		vectors.Read(x, offset, run)
		for i, entry := range run {
			dst[start+i] += SketchSign(int(offset)+i) * entry
		}
	}
	return dst
}

// SketchSign is the pseudo-random sign, ±1, that a sketch gives to its nth entry, or run of entries.
func SketchSign(n int) float64 {
	h := uint64(n+1) * 0x9e3779b97f4a7c15
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return float64(h>>63)*2 - 1
}
