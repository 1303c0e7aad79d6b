// The entry points, in both precisions. Run `make cuda-ptx` after changing this file or a header.
#include "diagonal.cuh"
#include "pairs.cuh"
#include "product.cuh"
#include "vector.cuh"

#define KERNEL extern "C" __global__ void __launch_bounds__(threads, 2)

#define KERNELS(T, precision)                                                                                   \
  KERNEL mix_##precision(Global<T> dst, Global<const T> src, Index width, Index length, Index contiguous,       \
                         Index low, Global<const T> matrices, Global<const T> before, Global<const T> after,    \
                         Index levelBits, double gain, Index flip) {                                            \
    __shared__ T shared[paddedTile];                                                                            \
    mixTile<T>(dst, src, {bit(int(width)), length}, {tileBits, int(contiguous), int(low)}, matrices,            \
               {before, int(width), int(levelBits)}, {after, int(width), int(levelBits)}, T(gain), flip,        \
               shared);                                                                                         \
  }                                                                                                             \
  KERNEL weigh_##precision(Global<T> dst, Global<const T> src, Index length, Global<const Term> terms,          \
                           Index count, double gain) {                                                          \
    weigh<T>(dst, src, length, terms, int(count), gain);                                                        \
  }                                                                                                             \
  KERNEL scale_##precision(Global<T> dst, Global<const T> src, Index length, double c) {                        \
    scale<T>(dst, src, length, T(c));                                                                           \
  }                                                                                                             \
  KERNEL combine_##precision(Global<double> sums, Index length, Global<T> dst, double a, Global<const T> x,     \
                             double b, Global<const T> y, double c, Global<const T> z) {                        \
    storeBlockSum(sums, combine<T>(dst, length, T(a), x, T(b), y, T(c), z));                                    \
  }                                                                                                             \
  KERNEL dot_##precision(Global<double> sums, Index length, Global<const T> x, Global<const T> y) {             \
    storeBlockSum(sums, dot<T>(x, y, length));                                                                  \
  }                                                                                                             \
  KERNEL total_##precision(Global<double> sums, Global<const double> terms, Index run) {                        \
    storeBlockSum(sums, runShare(terms, run));                                                                  \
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
