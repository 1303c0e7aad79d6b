// The diagonal, looked up in the factors that lattice.Diagonal.Factor makes.
#pragma once
#include "block.cuh"

constexpr int levels = 3;

// Diagonal has a table for each run of levelBits sites. It is indexed by the row's last site, the
// site above the run, and the run. Without tables it is the identity.
template <typename T> struct Diagonal {
  Global<const T> tables;
  int width, levelBits;

  INLINE T weight(Index row) const {
    const unsigned last = unsigned(row >> (width - 1)) << (levelBits + 1);
    T product = 1;
#pragma unroll
    for (int level = 0; level < levels; level++) {
      const unsigned run = unsigned(row >> level * levelBits) & ((2u << levelBits) - 1);
      product *= tables[level << (levelBits + 2) | last | run];
    }
    return product;
  }
};
