// What ../gpu/kernels.h needs, in CUDA C++. Run `make cuda-ptx` after changing this file.
typedef unsigned long long Index;
typedef long long Offset;

#ifndef GLOBAL // the stand-in driver of the tests substitutes a checked pointer
#define GLOBAL(T) T *
#endif

// A multiprocessor is to hold two blocks at least, which bounds the registers.
#define KERNEL(name) extern "C" __global__ void __launch_bounds__(THREADS, 2) WITH_PRECISION(name)
#define INLINE static __device__ __forceinline__
#define LOCAL(T) T *
#define SHARED __shared__
#define THREAD threadIdx.x
#define BLOCK blockIdx.x
#define BLOCKS gridDim.x
#define BARRIER() __syncthreads()
#define MUL_HI __umulhi

namespace f64 {
typedef double Real;
#define WITH_PRECISION(name) name##_f64
#include "../gpu/kernels.h"
#undef WITH_PRECISION
} // namespace f64

namespace f32 {
typedef float Real;
#define WITH_PRECISION(name) name##_f32
#include "../gpu/kernels.h"
} // namespace f32
