// The kernels of kernels/cuda, compiled for the host.
#pragma once
#include <cmath>
#include <cstring>
#include <map>
#include <string>
#include <tuple>

#include "grid.h"
#include "memory.h"

// Global is a pointer to device memory that traps on an access outside its allocation.
template <typename T> struct Global {
  T *data;
  size_t length;
  CUdeviceptr address;

  explicit operator bool() const { return address != 0; }
  T &operator[](size_t i) const {
    if (i >= length) trap(address % sizeof(T) ? CUDA_ERROR_MISALIGNED_ADDRESS : CUDA_ERROR_ILLEGAL_ADDRESS);
    return data[i];
  }
};

#define __global__
#define __device__
#define __forceinline__ inline __attribute__((always_inline))
#define __launch_bounds__(threads, blocks)
#define __shared__ static __attribute__((section("shared_memory")))
#define __syncthreads barrier
#define __popcll __builtin_popcountll
#define __ffsll __builtin_ffsll
#include "kernels.cu"

struct Kernel {
  size_t parameters;
  // bind copies the arguments of a launch on a device, and returns what each thread runs.
  std::function<std::function<void()>(int device, void **arguments)> bind;
};

template <typename T> void decode(T &parameter, int, const void *argument) {
  static_assert(sizeof(T) == 8, "gorgonia.org/cu passes 8 bytes for each parameter");
  std::memcpy(&parameter, argument, sizeof(T));
}

template <typename T> void decode(Global<T> &parameter, int device, const void *argument) {
  decode(parameter.address, device, argument);
  const Span span = parameter.address % sizeof(T) ? Span{} : resolve(device, parameter.address);
  parameter.data = reinterpret_cast<T *>(span.data);
  parameter.length = span.bytes / sizeof(T);
}

template <typename... Parameters> Kernel wrap(void (*function)(Parameters...)) {
  return {sizeof...(Parameters), [function](int device, void **arguments) {
            std::tuple<Parameters...> values;
            std::apply([&](auto &...value) { (decode(value, device, *arguments++), ...); }, values);
            return [function, values] { std::apply(function, values); };
          }};
}

#define BOTH(name) {#name "_f64", wrap(name##_f64)}, {#name "_f32", wrap(name##_f32)}
const std::map<std::string, Kernel> kernels = {
    BOTH(mix),   BOTH(weigh),  BOTH(scale),  BOTH(combine),  BOTH(dot),
    BOTH(total), BOTH(sketch), BOTH(gather), BOTH(contract),
};
