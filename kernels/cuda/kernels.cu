// The entry points, in both precisions. Run `make cuda-ptx` after changing this file or a header.
#include "graph.cuh"
#include "pairs.cuh"
#include "product.cuh"
#include "vector.cuh"

#define KERNEL extern "C" __global__ void __launch_bounds__(threads, 2)

// total sums each run of terms, a block to a run.
KERNEL total(Global<double> sums, Global<const double> terms, Index run) {
  __shared__ double shared[threads];
  storeBlockSum(sums, runShare(terms, run), shared);
}

#define KERNELS(T, precision)                                                                                   \
  KERNEL mix_##precision(Global<T> dst, Global<const T> src, Index width, Index length, Index contiguous,       \
                         Index low, Global<const T> mixes, Global<const T> before, Global<const T> after,       \
                         Index levelBits, double gain, Index flip) {                                            \
    __shared__ T shared[paddedTile];                                                                            \
    mixTile<T>(dst, src, {bit(int(width)), length}, {tileBits, int(contiguous), int(low)}, mixes,               \
               {before, int(width), int(levelBits)}, {after, int(width), int(levelBits)}, T(gain), flip,        \
               shared);                                                                                         \
  }                                                                                                             \
  KERNEL fill_##precision(Global<T> x, Index length, Global<const T> tables, Index width, Index levelBits) {    \
    fill<T>(x, length, {tables, int(width), int(levelBits)});                                                   \
  }                                                                                                             \
  KERNEL weigh_##precision(Global<T> dst, Global<const T> src, Index length, Global<const double> terms,        \
                           Index count, double logScale) {                                                      \
    weigh<T>(dst, src, length, terms, int(count), logScale);                                                    \
  }                                                                                                             \
  KERNEL scale_##precision(Global<T> x, Index length, double c) { scale<T>(x, length, T(c)); }                  \
  KERNEL combine_##precision(Global<double> sums, Index length, Global<T> dst, double a, Global<const T> x,     \
                             double b, Global<const T> y, double c, Global<const T> z) {                        \
    __shared__ double shared[threads];                                                                          \
    storeBlockSum(sums, combine<T>(dst, length, T(a), x, T(b), y, T(c), z), shared);                            \
  }                                                                                                             \
  KERNEL dot_##precision(Global<double> sums, Index length, Global<const T> x, Global<const T> y) {             \
    __shared__ double shared[threads];                                                                          \
    storeBlockSum(sums, dot<T>(x, y, length), shared);                                                          \
  }                                                                                                             \
  KERNEL sketch_##precision(Global<double> buckets, Index count, Global<const T> x, Index length) {             \
    sketch<T>(buckets, count, x, length);                                                                       \
  }                                                                                                             \
  KERNEL gather_##precision(Global<T> u, Global<T> v, Global<const T> x, Index chunkBits, Index contiguous,     \
                            Index low, Index chunk, Index flip) {                                               \
    gather<T>(u, v, x, {int(chunkBits), int(contiguous), int(low)}, chunk, flip);                               \
  }                                                                                                             \
  KERNEL contract_##precision(Global<double> sums, Index laneBits, Global<const T> u, Global<const T> v,        \
                              Index chunkBits, Index low, Index before, Index after, Index chunk) {             \
    contract<T>(sums, int(laneBits), u, v, {int(chunkBits), int(low), int(before), int(after)}, chunk);         \
  }

KERNELS(double, f64)
KERNELS(float, f32)
