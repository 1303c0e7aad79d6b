// The kernels of one precision. They are written in what OpenCL C 1.2 and CUDA C++ have in common, and
// the file that includes this one supplies the rest: opencl.cl here, or kernels.cu in ../cuda.
//
//   Real, Index, Offset   the number type, and 64-bit integers without and with a sign
//   KERNEL(name)          starts a kernel whose blocks have THREADS threads
//   INLINE                starts any other function
//   GLOBAL(T), LOCAL(T)   pointers to device memory, and to the memory that a block shares
//   SHARED                declares such memory, which only a kernel may do
//   THREAD, BLOCK, BLOCKS the thread within its block, the block, and the size of the grid
//   BARRIER()             waits for the block, and orders its accesses to both kinds of memory
//   MUL_HI(a, b)          the upper 32 bits of a product
//
// No kernel with SHARED memory has another's name as its start, or Oclgrind charges that one for both.
// Run `make cuda-ptx` after changing any of these files.
#include "wide.h"
#include "block.h"
#include "vector.h"
#include "diagonal.h"
#include "butterfly.h"
#include "alphabet.h"
#include "links.h"
#include "lines.h"
#include "pairs.h"
