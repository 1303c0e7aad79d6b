// What kernels.h needs, in OpenCL C 1.2. The build options define REAL, and NO_DOUBLE for a device without it.
#ifdef NO_DOUBLE
#define double this_device_has_no_double
#else
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#endif

typedef REAL Real;
typedef ulong Index;
typedef long Offset;

#define KERNEL(name) __kernel __attribute__((reqd_work_group_size(THREADS, 1, 1))) void name
#define INLINE static inline __attribute__((always_inline))
#define GLOBAL(T) __global T *
#define LOCAL(T) __local T *
#define SHARED __local
#define THREAD ((unsigned)get_local_id(0))
#define BLOCK ((unsigned)get_group_id(0))
#define BLOCKS ((unsigned)get_num_groups(0))
#define BARRIER() barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE)
#define MUL_HI mul_hi

#include "kernels.h"
