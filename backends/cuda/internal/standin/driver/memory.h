// Device memory. Its addresses mean nothing to the host, and every access is checked.
#pragma once
#include <cuda.h>

// Span is what lies between a device address and the end of its allocation.
struct Span {
  char *data = nullptr;
  size_t bytes = 0;
};

CUresult allocate(int device, CUdeviceptr *address, size_t bytes);
CUresult release(int device, CUdeviceptr address);
size_t available(int device);

// resolve is empty unless the address is in an allocation on the device.
Span resolve(int device, CUdeviceptr address);
