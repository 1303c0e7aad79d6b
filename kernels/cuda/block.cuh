// What all kernels share: the block size, 64-bit indices, and the loops and sums over a block.
#pragma once

// Index is also the type of every integer parameter, because gorgonia.org/cu passes 8 bytes each.
typedef unsigned long long Index;

#ifdef __CUDACC__
// Global points to device memory. The stand-in driver of the tests substitutes a checked pointer.
template <typename T> using Global = T *;
#endif

#define INLINE __device__ __forceinline__

constexpr int threads = 256; // in every block
constexpr int batch = 8;     // loads that a thread has in flight

INLINE Index bit(int n) { return Index(1) << n; }
INLINE Index lowBits(Index value, int n) { return value & (bit(n) - 1); }

// insert makes room for count bits at position at, and puts value there.
INLINE Index insert(Index around, Index value, int at, int count) {
  return lowBits(around, at) | value << at | around >> at << (at + count);
}

// Cut divides a vector into pieces. A piece takes the lowest `contiguous` bits of the index, which
// keeps access coalesced, and the bits from `low` up to make `bits` in all.
struct Cut {
  int bits, contiguous, low;

  // row is the index in the vector of an entry of a piece.
  INLINE Index row(Index piece, Index entry) const {
    Index upper = insert(piece, entry >> contiguous, low - contiguous, bits - contiguous);
    return upper << contiguous | lowBits(entry, contiguous);
  }
};

INLINE Index threadInGrid() { return Index(blockIdx.x) * threads + threadIdx.x; }

// stream calls use(i, load(i)) for this thread's share of all i below length. Loads are batched by
// hand, since the compiler cannot move them past stores to a vector that may be the same.
template <typename Load, typename Use> INLINE void stream(Index length, Load load, Use use) {
  const Index step = Index(gridDim.x) * threads * batch;
  for (Index first = Index(blockIdx.x) * threads * batch + threadIdx.x; first < length; first += step) {
    decltype(load(first)) held[batch] = {};
#pragma unroll
    for (int k = 0; k < batch; k++) {
      if (first + k * threads < length) held[k] = load(first + k * threads);
    }
#pragma unroll
    for (int k = 0; k < batch; k++) {
      if (first + k * threads < length) use(first + k * threads, held[k]);
    }
  }
}

// storeBlockSum adds up the threads' terms in a fixed order, into the block's entry of sums.
static INLINE void storeBlockSum(Global<double> sums, double term) {
  __shared__ double shared[threads];
  constexpr int side = 16;
  static_assert(side * side == threads, "the terms form a square");
  shared[threadIdx.x] = term;
  __syncthreads();
  if (threadIdx.x < side) {
    for (int k = 1; k < side; k++) term += shared[k * side + threadIdx.x];
    shared[threadIdx.x] = term;
  }
  __syncthreads();
  if (threadIdx.x == 0) {
    for (int k = 1; k < side; k++) term += shared[k];
    sums[blockIdx.x] = term;
  }
}
