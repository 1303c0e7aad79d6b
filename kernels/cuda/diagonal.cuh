// Any diagonal, computed for each row.
#pragma once
#include "block.cuh"

// Term adds logWeight for each site in anchors from which the row, shifted down to that site, has
// all the bits of ones and none of zeros.
struct Term {
  Index anchors, ones, zeros;
  double logWeight;
};

template <typename T>
INLINE void weigh(Global<T> dst, Global<const T> src, Index length, Global<const Term> terms, int count, double gain) {
  for (Index row = threadInGrid(); row < length; row += Index(gridDim.x) * threads) {
    const T value = src[row];
    double sum = 0;
    for (int i = 0; i < count; i++) {
      Term term = terms[i];
      for (; term.ones; term.ones &= term.ones - 1) term.anchors &= row >> (__ffsll(term.ones) - 1);
      for (; term.zeros; term.zeros &= term.zeros - 1) term.anchors &= ~row >> (__ffsll(term.zeros) - 1);
      if (term.anchors) sum += __popcll(term.anchors) * term.logWeight; // none times minus infinity would be NaN
    }
    dst[row] = T(gain * exp(sum) * value);
  }
}
