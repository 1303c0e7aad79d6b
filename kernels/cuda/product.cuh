// One pass of a product. A block takes a tile of 2^12 entries through up to 12 sites: four at a
// time in registers, with an exchange through shared memory in between.
#pragma once
#include "chain.cuh"

constexpr int tileBits = 12;
constexpr int roundBits = 4;
constexpr int perThread = 1 << roundBits;
constexpr int paddedTile = (perThread + 1) * threads;
static_assert(perThread * threads == 1 << tileBits, "a block holds a tile in its registers");

// tileEntry is what a thread has in register k while its registers span the tile's bits from `round` up.
template <int round> INLINE unsigned tileEntry(int k) {
  return (threadIdx.x & ((1 << round) - 1)) | k << round | threadIdx.x >> round << (round + roundBits);
}

// padded spreads entries that are 16 apart over the banks of shared memory.
INLINE unsigned padded(unsigned entry) { return entry + (entry >> roundBits); }

// exchange needs no barrier before it: a thread overwrites only the entries that it read last time.
template <int from, int to, typename T> INLINE void exchange(T (&held)[perThread], T (&shared)[paddedTile]) {
#pragma unroll
  for (int k = 0; k < perThread; k++) shared[padded(tileEntry<from>(k))] = held[k];
  __syncthreads();
#pragma unroll
  for (int k = 0; k < perThread; k++) held[k] = shared[padded(tileEntry<to>(k))];
}

// mixRound applies the sites that the registers span. matrices holds ToDown and ToUp for each site.
template <int round, typename T> INLINE void mixRound(T (&held)[perThread], Global<const T> matrices, Cut tile) {
#pragma unroll
  for (int stage = 0; stage < roundBits; stage++) {
    if (round + stage < tile.contiguous) continue;
    const int site = tile.low + round + stage - tile.contiguous;
    const T toDown = matrices[2 * site], toUp = matrices[2 * site + 1];
#pragma unroll
    for (int k = 0; k < perThread; k++) {
      if (k >> stage & 1) continue;
      const T down = held[k], up = held[k | 1 << stage];
      held[k] = down + toDown * up;
      held[k | 1 << stage] = up + toUp * down;
    }
  }
}

// Storage places the rows of a strip in a vector. In a flip-reduced vector, which has half the length,
// a row whose last site is 1 shares the entry of its mirror image.
struct Storage {
  Index rows, length;

  INLINE Index entry(Index row) const { return row < length ? row : rows - 1 - row; }
};

// mixTile sets the block's tile of dst to gain · after · flip · sites · before · src, where flip
// inverts the given sites of the tile. No two blocks touch the same entry, so dst may be src.
//
// Flip reduction needs no pass of its own. The tile that spans the last site covers its own mirror image,
// and a grid of length / 2^12 blocks takes exactly one of each such pair.
template <typename T>
INLINE void mixTile(Global<T> dst, Global<const T> src, Storage storage, Cut tile, Global<const T> matrices,
                    Chain<T> before, Chain<T> after, T gain, Index flip, T (&shared)[paddedTile]) {
  T held[perThread];
  // A row is the XOR of what the block, the thread and the register contribute.
  const Index loadBase = tile.row(blockIdx.x, tileEntry<8>(0));
#pragma unroll
  for (int k = 0; k < perThread; k++) {
    const Index row = loadBase ^ tile.row(0, k << 8);
    held[k] = row < storage.rows ? src[storage.entry(row)] : T(0);
  }
  if (before.tables) {
#pragma unroll
    for (int k = 0; k < perThread; k++) held[k] *= before.weight((loadBase ^ tile.row(0, k << 8)) & (storage.rows - 1));
  }

  // The middle bits come last, so that neighbouring threads store neighbouring entries.
  mixRound<8>(held, matrices, tile);
  if (tile.contiguous < roundBits) {
    exchange<8, 0>(held, shared);
    mixRound<0>(held, matrices, tile);
    exchange<0, 4>(held, shared);
  } else {
    exchange<8, 4>(held, shared);
  }
  mixRound<4>(held, matrices, tile);

  const Index storeBase = tile.row(blockIdx.x, tileEntry<4>(0)) ^ flip;
  if (after.tables) {
#pragma unroll
    for (int k = 0; k < perThread; k++) {
      held[k] = held[k] * gain * after.weight((storeBase ^ tile.row(0, k << 4)) & (storage.rows - 1));
    }
  } else if (gain != T(1)) {
#pragma unroll
    for (int k = 0; k < perThread; k++) held[k] *= gain;
  }
  // A tile that holds the whole strip has every entry of a flip-reduced vector twice.
  const Index limit = storage.rows <= bit(tileBits) ? storage.length : storage.rows;
#pragma unroll
  for (int k = 0; k < perThread; k++) {
    const Index row = storeBase ^ tile.row(0, k << 4);
    if (row < limit) dst[storage.entry(row)] = held[k];
  }
}
