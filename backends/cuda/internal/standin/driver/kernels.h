// The kernels of kernels/cuda, compiled for the host.
#pragma once
#include <functional>
#include <string>

struct Kernel {
  size_t parameters;
  // bind copies the arguments of a launch on a device, and returns what each thread runs.
  std::function<std::function<void()>(int device, void **arguments)> bind;
};

// findKernel is null for an unknown name.
const Kernel *findKernel(const std::string &name);
