// The weights of a lattice.Graph, computed for each row.
#pragma once
#include "block.cuh"

#ifndef __CUDACC__
#include <cmath>
INLINE int __popcll(Index bits) { return __builtin_popcountll(bits); }
#endif

// A term is its shift, its sites (which a double holds exactly) and its four log weights.
constexpr int termLength = 6;

template <typename T>
INLINE void weigh(Global<T> dst, Global<const T> src, Index length, Global<const double> terms, int count,
                  double logScale) {
  for (Index row = threadInGrid(); row < length; row += Index(gridDim.x) * threads) {
    const T value = src[row];
    double sum = -logScale;
    for (int term = 0; term < count * termLength; term += termLength) {
      const int shift = int(terms[term]);
      const Index sites = Index(terms[term + 1]);
#pragma unroll
      for (int pair = 0; pair < 4; pair++) {
        const int bonds = __popcll((pair & 2 ? row : ~row) & (pair & 1 ? row : ~row) >> shift & sites);
        if (bonds) sum += bonds * terms[term + 2 + pair]; // none times minus infinity would be NaN
      }
    }
    dst[row] = T(exp(sum) * value);
  }
}
