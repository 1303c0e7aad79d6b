// The kernels of kernels/gpu, compiled for the host.
#pragma once
#include <cmath>
#include <cstring>
#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "grid.h"
#include "memory.h"

// Global is a pointer to device memory that traps on an access outside its allocation.
template <typename T> struct Global {
  T *data;
  size_t length;
  CUdeviceptr address;
  size_t offset = 0;

  explicit operator bool() const { return address != 0; }
  Global operator+(size_t step) const { return {data, length, address, offset + step}; }
  T &operator[](size_t i) const {
    if (offset + i >= length) trap(address % alignof(T) ? CUDA_ERROR_MISALIGNED_ADDRESS : CUDA_ERROR_ILLEGAL_ADDRESS);
    return data[offset + i];
  }
};

#define GLOBAL(T) Global<T>
#define __global__
#define __device__
#define __forceinline__ inline __attribute__((always_inline))
#define __launch_bounds__(threads, blocks)
#define __shared__ static __attribute__((section("shared_memory")))
#define __syncthreads barrier
#define __umulhi(a, b) unsigned((unsigned long long)(a) * (b) >> 32)
using std::ldexp;
#include "kernels.cu"

struct Kernel {
  std::vector<size_t> parameterBytes;
  // bind copies the arguments of a launch on a device, and returns what each thread runs.
  std::function<std::function<void()>(int device, void **arguments)> bind;
};

template <typename T> void decode(T &parameter, int, const void *argument) {
  static_assert(sizeof(T) <= 8, "gorgonia.org/cu passes 8 bytes for each parameter");
  std::memcpy(&parameter, argument, sizeof(T));
}

template <typename T> void decode(Global<T> &parameter, int device, const void *argument) {
  decode(parameter.address, device, argument);
  const Span span = parameter.address % alignof(T) ? Span{} : resolve(device, parameter.address);
  parameter.data = reinterpret_cast<T *>(span.data);
  parameter.length = span.bytes / sizeof(T);
}

template <typename T> constexpr size_t bytesOf = sizeof(T);
template <typename T> constexpr size_t bytesOf<Global<T>> = sizeof(CUdeviceptr);

template <typename... Parameters> Kernel wrap(void (*function)(Parameters...)) {
  return {{bytesOf<Parameters>...}, [function](int device, void **arguments) {
            std::tuple<Parameters...> values;
            std::apply([&](auto &...value) { (decode(value, device, *arguments++), ...); }, values);
            return [function, values] { std::apply(function, values); };
          }};
}

#define BOTH(name) {#name "_f64", wrap(f64::name##_f64)}, {#name "_f32", wrap(f32::name##_f32)}
const std::map<std::string, Kernel> kernels = {
    BOTH(scale),  BOTH(combine), BOTH(dotProduct), BOTH(total),    BOTH(sketch),   BOTH(weigh),
    BOTH(mixLow), BOTH(stepLow), BOTH(mixHigh),    BOTH(stepHigh), BOTH(mixSites), BOTH(mixMirrored),
    BOTH(unpack), BOTH(pack),    BOTH(gatherRows), BOTH(gather),   BOTH(contract), BOTH(mixLinked),
};
