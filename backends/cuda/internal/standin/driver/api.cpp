// A stand-in for libcuda.so.1, for tests only. It runs the kernels' source on the host and is at
// least as strict as the driver: nothing works without the right context on the calling thread, and
// a kernel runs only once something waits for it. This is the only file that includes the headers.
#include <cuda.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cstdio>
#include <cstring>
#include <deque>
#include <mutex>
#include <string>
#include <utility>

#include "grid.h"
#include "kernels.h"
#include "memory.h"
#include "variables.h"

struct CUctx_st {
  int device, retained = 0, claim = -1;
};

struct CUmod_st {
  CUcontext context;
  std::string ptx;
};

struct CUfunc_st {
  CUcontext context;
  const Kernel *kernel;
  unsigned maxThreads;
  bool flush;
};

std::mutex lock;
bool initialized;
std::deque<CUctx_st> contexts;
std::deque<CUmod_st> modules;
std::deque<CUfunc_st> functions;
std::deque<std::function<CUresult()>> queue;
thread_local CUcontext current;

template <typename Call> CUresult onDevice(CUdevice device, Call call) {
  std::lock_guard guard(lock);
  if (!initialized) return CUDA_ERROR_NOT_INITIALIZED;
  if (device < 0 || size_t(device) >= contexts.size()) return CUDA_ERROR_INVALID_DEVICE;
  call();
  return CUDA_SUCCESS;
}

template <typename Call> CUresult inContext(Call call) {
  std::lock_guard guard(lock);
  if (!initialized) return CUDA_ERROR_NOT_INITIALIZED;
  if (!current) return CUDA_ERROR_INVALID_CONTEXT;
  if (!current->retained) return CUDA_ERROR_CONTEXT_IS_DESTROYED;
  if (FAULT) return CUresult(FAULT);
  if (due(FAIL_CALL)) return CUDA_ERROR_UNKNOWN;
  return call();
}

// afterQueue is inContext for a call that waits for the kernels launched before it.
template <typename Call> CUresult afterQueue(Call call) {
  return inContext([&] {
    for (; !queue.empty(); queue.pop_front()) {
      if (!FAULT) FAULT = due(FAIL_KERNEL) ? CUDA_ERROR_LAUNCH_FAILED : queue.front()();
    }
    QUEUED = 0;
    WAITS++;
    return FAULT ? CUresult(FAULT) : call();
  });
}

// scan reads the numbers after a directive of PTX.
template <typename... Numbers>
bool scan(const std::string &ptx, const char *directive, const char *format, Numbers *...numbers) {
  const size_t at = ptx.find(directive);
  return at != ptx.npos && std::sscanf(&ptx[at + std::strlen(directive)], format, numbers...) == sizeof...(numbers);
}

// parameterBytes reads them from types such as ".param .u64".
std::vector<size_t> parameterBytes(const std::string &declaration) {
  const std::string mark = ".param .";
  std::vector<size_t> bytes;
  for (size_t at = declaration.find(mark); at != declaration.npos; at = declaration.find(mark, at + 1)) {
    bytes.push_back(std::atoi(&declaration[at + mark.size() + 1]) / 8);
  }
  return bytes;
}

CUresult cuInit(unsigned flags) {
  std::lock_guard guard(lock);
  if (flags != 0) return CUDA_ERROR_INVALID_VALUE;
  if (INIT_ERROR) return CUresult(INIT_ERROR);
  if (DEVICES == 0) return CUDA_ERROR_NO_DEVICE;
  for (int device = contexts.size(); device < DEVICES; device++) contexts.push_back({device});
  initialized = true;
  return CUDA_SUCCESS;
}

CUresult cuDriverGetVersion(int *version) {
  *version = VERSION;
  return CUDA_SUCCESS;
}

CUresult cuGetErrorString(CUresult, const char **text) {
  *text = "a failure of the stand-in";
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetCount(int *count) {
  return onDevice(0, [&] { *count = contexts.size(); });
}

CUresult cuDeviceGet(CUdevice *device, int ordinal) {
  return onDevice(ordinal, [&] { *device = ordinal; });
}

// The backend knows the stand-in by this name.
CUresult cuDeviceGetName(char *name, int size, CUdevice device) {
  return onDevice(device, [&] { std::snprintf(name, size, "merw stand-in %d", device); });
}

CUresult cuDeviceGetAttribute(int *value, CUdevice_attribute which, CUdevice device) {
  const bool major = which == CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR;
  if (!major && which != CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR) return CUDA_ERROR_NOT_SUPPORTED;
  return onDevice(device, [&] { *value = major ? CAPABILITY / 10 : CAPABILITY % 10; });
}

// claim plays exclusive-process mode if MERW_STAND_IN_EXCLUSIVE names a file: a context needs the lock on that.
bool claim(CUctx_st &context) {
  const char *path = std::getenv("MERW_STAND_IN_EXCLUSIVE");
  if (!path || context.retained) return true;
  context.claim = open(path, O_CREAT | O_RDWR | O_CLOEXEC, 0600);
  if (flock(context.claim, LOCK_EX | LOCK_NB) == 0) return true;
  close(std::exchange(context.claim, -1));
  return false;
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *context, CUdevice device) {
  bool available = true;
  const CUresult result = onDevice(device, [&] {
    if (!(available = claim(contexts[device]))) return;
    CONTEXTS += contexts[device].retained++ == 0;
    *context = &contexts[device];
  });
  return available ? result : CUDA_ERROR_DEVICE_UNAVAILABLE;
}

// The last release takes the modules along.
CUresult cuDevicePrimaryCtxRelease(CUdevice device) {
  return onDevice(device, [&] {
    CUctx_st &context = contexts[device];
    if (context.retained == 0 || --context.retained > 0) return;
    CONTEXTS--;
    if (context.claim >= 0) close(std::exchange(context.claim, -1));
    for (CUmod_st &module : modules) {
      if (module.context == &context) module = {};
    }
  });
}

CUresult cuCtxSetCurrent(CUcontext context) {
  return onDevice(0, [&] { current = context; });
}

CUresult cuCtxSynchronize() {
  return afterQueue([] { return CUDA_SUCCESS; });
}

CUresult cuMemGetInfo(size_t *free, size_t *total) {
  return inContext([&] {
    *free = available(current->device);
    *total = MEMORY;
    return CUDA_SUCCESS;
  });
}

CUresult cuMemAlloc(CUdeviceptr *address, size_t bytes) {
  return inContext([&] { return allocate(current->device, address, bytes); });
}

CUresult cuMemFree(CUdeviceptr address) {
  return afterQueue([&] { return release(current->device, address); });
}

CUresult cuMemcpyHtoD(CUdeviceptr dst, const void *src, size_t bytes) {
  return afterQueue([&] {
    const Span span = resolve(current->device, dst);
    if (bytes > span.bytes) return CUDA_ERROR_INVALID_VALUE;
    std::memcpy(span.data, src, bytes);
    BYTES_UPLOADED += bytes;
    return CUDA_SUCCESS;
  });
}

CUresult cuMemcpyDtoH(void *dst, CUdeviceptr src, size_t bytes) {
  return afterQueue([&] {
    const Span span = resolve(current->device, src);
    if (bytes > span.bytes) return CUDA_ERROR_INVALID_VALUE;
    std::memcpy(dst, span.data, bytes);
    BYTES_DOWNLOADED += bytes;
    return CUDA_SUCCESS;
  });
}

CUresult cuModuleLoadData(CUmodule *module, const void *image) {
  return inContext([&] {
    const std::string ptx = static_cast<const char *>(image);
    int major, minor, target;
    if (!scan(ptx, "\n.version ", "%d.%d", &major, &minor) || !scan(ptx, "\n.target ", "sm_%d", &target)) {
      return CUDA_ERROR_INVALID_PTX;
    }
    // PTX 7.n came with CUDA 11.n, and so on.
    if (1000 * (major + 4) + 10 * minor > VERSION) return CUDA_ERROR_UNSUPPORTED_PTX_VERSION;
    if (target > CAPABILITY) return CUDA_ERROR_INVALID_PTX;
    *module = &modules.emplace_back(CUmod_st{current, ptx});
    return CUDA_SUCCESS;
  });
}

CUresult cuModuleUnload(CUmodule module) {
  return inContext([&] {
    if (!module || module->context != current) return CUDA_ERROR_INVALID_HANDLE;
    *module = {};
    return CUDA_SUCCESS;
  });
}

// The PTX is not executed, but it must declare the kernel as the source does.
CUresult cuModuleGetFunction(CUfunction *function, CUmodule module, const char *name) {
  return inContext([&] {
    if (!module || module->context != current) return CUDA_ERROR_INVALID_HANDLE;
    const size_t entry = module->ptx.find(".entry " + std::string(name) + "(");
    if (entry == std::string::npos || !kernels.count(name)) return CUDA_ERROR_NOT_FOUND;
    const std::string declaration = module->ptx.substr(entry, module->ptx.find('{', entry) - entry);
    const Kernel *kernel = &kernels.at(name);
    unsigned maxThreads;
    if (parameterBytes(declaration) != kernel->parameterBytes || !scan(declaration, ".maxntid ", "%u", &maxThreads)) {
      return CUDA_ERROR_INVALID_PTX;
    }
    *function = &functions.emplace_back(CUfunc_st{current, kernel, maxThreads, std::strstr(name, "_f32") != nullptr});
    return CUDA_SUCCESS;
  });
}

CUresult cuLaunchKernel(CUfunction function, unsigned gridX, unsigned gridY, unsigned gridZ, unsigned blockX,
                        unsigned blockY, unsigned blockZ, unsigned sharedBytes, CUstream stream, void **arguments,
                        void **extra) {
  return inContext([&] {
    if (!function || function->context != current) return CUDA_ERROR_INVALID_HANDLE;
    if (gridX == 0 || gridX > 0x7fffffff || blockX == 0 || blockX > function->maxThreads || sharedBytes > 48 << 10) {
      return CUDA_ERROR_INVALID_VALUE;
    }
    if (gridY != 1 || gridZ != 1 || blockY != 1 || blockZ != 1 || sharedBytes || stream || extra) {
      return CUDA_ERROR_NOT_SUPPORTED;
    }
    queue.push_back([=, thread = function->kernel->bind(current->device, arguments)] {
      return runGrid(gridX, blockX, function->flush, thread);
    });
    QUEUED++;
    LAUNCHES++;
    return CUDA_SUCCESS;
  });
}
