// A diagonal that joins only neighbours, looked up in the factors that butterfly.Chain.Factor makes.
#pragma once
#include "block.cuh"

constexpr int levels = 3;

// Chain has a table for each run of levelBits sites. It is indexed by the row's last site, the
// site above the run, and the run. Without tables it is the identity.
template <typename T> struct Chain {
  Global<const T> tables;
  int width, levelBits;

  // weight starts at the top level, which alone may exceed 1, so that it underflows only if the result does.
  INLINE T weight(Index row) const {
    const unsigned last = unsigned(row >> (width - 1)) << (levelBits + 1);
    T product = 1;
#pragma unroll
    for (int level = levels - 1; level >= 0; level--) {
      const unsigned run = unsigned(row >> level * levelBits) & ((2u << levelBits) - 1);
      product *= tables[level << (levelBits + 2) | last | run];
    }
    return product;
  }
};
