//go:build cuda

// The driver functions that gorgonia.org/cu calls for this backend, forwarded to a library that is
// loaded on demand. Left to itself, cu keeps a program from starting without the library, and ends
// it during package initialization if there is no GPU.

#include <dlfcn.h>
#include <stddef.h>

#pragma GCC visibility push(hidden)
#include <cuda.h>

#define FORWARDED(F)                                                                                  \
  F(cuDriverGetVersion, (int *version), (version))                                                    \
  F(cuGetErrorString, (CUresult result, const char **text), (result, text))                           \
  F(cuDeviceGetCount, (int *count), (count))                                                          \
  F(cuDeviceGet, (CUdevice *device, int ordinal), (device, ordinal))                                  \
  F(cuDeviceGetName, (char *name, int size, CUdevice device), (name, size, device))                   \
  F(cuDeviceGetAttribute, (int *value, CUdevice_attribute which, CUdevice device),                    \
    (value, which, device))                                                                           \
  F(cuDevicePrimaryCtxRetain, (CUcontext *context, CUdevice device), (context, device))               \
  F(cuDevicePrimaryCtxRelease, (CUdevice device), (device))                                           \
  F(cuCtxSetCurrent, (CUcontext context), (context))                                                  \
  F(cuCtxSynchronize, (void), ())                                                                     \
  F(cuMemGetInfo, (size_t *available, size_t *total), (available, total))                             \
  F(cuMemAlloc, (CUdeviceptr *address, size_t bytes), (address, bytes))                               \
  F(cuMemFree, (CUdeviceptr address), (address))                                                      \
  F(cuMemcpyHtoD, (CUdeviceptr dst, const void *src, size_t bytes), (dst, src, bytes))                \
  F(cuMemcpyDtoH, (void *dst, CUdeviceptr src, size_t bytes), (dst, src, bytes))                      \
  F(cuModuleLoadData, (CUmodule *module, const void *image), (module, image))                         \
  F(cuModuleUnload, (CUmodule module), (module))                                                      \
  F(cuModuleGetFunction, (CUfunction *function, CUmodule module, const char *name),                   \
    (function, module, name))                                                                         \
  F(cuLaunchKernel,                                                                                   \
    (CUfunction function, unsigned gridX, unsigned gridY, unsigned gridZ, unsigned blockX,            \
     unsigned blockY, unsigned blockZ, unsigned shared, CUstream stream, void **args, void **extra),  \
    (function, gridX, gridY, gridZ, blockX, blockY, blockZ, shared, stream, args, extra))

// The header renames some functions, such as cuMemAlloc to cuMemAlloc_v2, so a name must be
// expanded before it is quoted.
#define QUOTE(name) #name

#define DEFINE(name, parameters, arguments) \
  static CUresult(*driver_##name) parameters; \
  CUresult name parameters { return driver_##name ? driver_##name arguments : CUDA_ERROR_NOT_FOUND; }
FORWARDED(DEFINE)

static CUresult (*driver_cuInit)(unsigned flags);

// cuInit does nothing, because cu calls it before main. startDriver does the work.
CUresult cuInit(unsigned flags) {
  (void)flags;
  return CUDA_SUCCESS;
}

CUresult startDriver(void) { return driver_cuInit ? driver_cuInit(0) : CUDA_ERROR_NOT_FOUND; }

// openDriver loads the driver library. It returns NULL, or the loader's reason for failing.
const char *openDriver(void) {
  void *library = dlopen("libcuda.so.1", RTLD_NOW | RTLD_LOCAL);
  if (!library) return dlerror();
  driver_cuInit = dlsym(library, "cuInit");
#define RESOLVE(name, parameters, arguments) driver_##name = dlsym(library, QUOTE(name));
  FORWARDED(RESOLVE)
  return NULL;
}
