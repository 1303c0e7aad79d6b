package cpu

import "github.com/merw-bench/merw/kernels"

// columns is the width of the group's tiles. A column is one value of all the other axes.
func (s *grouping) columns(g axis, numberBytes int) int {
	const rowBytes, maxTileBytes = 512, 4 << 20
	columns := rowBytes / numberBytes
	for columns > 1 && (float64(columns/2*len(g.words)) >= s.length || columns*s.maxRows(g)*numberBytes > maxTileBytes) {
		columns /= 2
	}
	return columns
}

// tiling cuts a vector into the tiles of one group. The last may have unused columns.
type tiling struct{ words, stride, columns, allColumns int }

func (s *grouping) tiling(g axis, numberBytes int) tiling {
	return tiling{len(g.words), g.stride, s.columns(g, numberBytes), int(s.length) / len(g.words)}
}

func (t tiling) tiles() int { return (t.allColumns + t.columns - 1) / t.columns }

// move copies a tile out of the vector, or back into it.
func move[T kernels.Float](t tiling, x, tile []T, index int, back bool) {
	first := index * t.columns
	used := min(t.columns, t.allColumns-first)
	if used < t.columns && !back {
		clear(tile[:t.words*t.columns])
	}
	for column := 0; column < used; {
		inner := (first + column) % t.stride
		start := inner + (first+column-inner)*t.words
		if t.stride == 1 && used-column >= 4 {
			transposeFour(x[start:], tile[column:], t.words, t.columns, back)
			column += 4
			continue
		}
		count := min(used-column, t.stride-inner)
		for row := range t.words {
			inVector, inTile := x[start+row*t.stride:][:count], tile[row*t.columns+column:][:count]
			if back {
				copy(inVector, inTile)
			} else {
				copy(inTile, inVector)
			}
		}
		column += count
	}
}

// transposeFour moves four columns of the first group, whose words lie next to one another.
func transposeFour[T kernels.Float](x, tile []T, words, columns int, back bool) {
	a, b, c, d := x[:words], x[words:][:words], x[2*words:][:words], x[3*words:][:words]
	for row := range a {
		if four := (*[4]T)(tile[row*columns:]); back {
			a[row], b[row], c[row], d[row] = four[0], four[1], four[2], four[3]
		} else {
			four[0], four[1], four[2], four[3] = a[row], b[row], c[row], d[row]
		}
	}
}
