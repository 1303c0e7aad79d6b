// The sums of butterfly.Contraction, taken over one chunk of the vector at a time.
#pragma once
#include "block.cuh"

// gather copies a chunk of x to u, and to v the same chunk of x with the given sites flipped.
template <typename T>
INLINE void gather(Global<T> u, Global<T> v, Global<const T> x, Cut cut, Index chunk, Index flip) {
  struct Both {
    T plain, flipped;
  };
  stream(
      bit(cut.bits),
      [&](Index entry) {
        const Index row = cut.row(chunk, entry);
        return Both{x[row], x[row ^ flip]};
      },
      [&](Index entry, Both both) {
        u[entry] = both.plain;
        v[entry] = both.flipped;
      });
}

// Window lies in a chunk of 2^chunkBits entries, from bit low up.
struct Window {
  int chunkBits, low, before, after;
};

// contract adds a chunk's products to sums, which has 2^laneBits partial sums for each pattern so
// that a small table still fills the device. A thread owns a partial sum. Chunk 0 starts them.
template <typename T>
INLINE void contract(Global<double> sums, int laneBits, Global<const T> u, Global<const T> v, Window window,
                     Index chunk) {
  const int sites = window.before + window.after;
  const Index slot = threadInGrid(), pattern = slot >> laneBits;
  if (pattern >= bit(sites + 1)) return;
  // A pattern has the middle site twice. u takes that of the previous row, v that of the current one.
  const Index inU = pattern >> (window.before + 1) << window.before | lowBits(pattern, window.before);
  const Index inV = pattern >> (window.before + 2) << (window.before + 1) | lowBits(pattern, window.before + 1);
  double sum = 0;
  for (Index rest = lowBits(slot, laneBits); rest < bit(window.chunkBits - sites); rest += bit(laneBits)) {
    sum += double(u[insert(rest, inU, window.low, sites)]) * double(v[insert(rest, inV, window.low, sites)]);
  }
  sums[slot] = chunk == 0 ? sum : sums[slot] + sum;
}
