// Device memory. Its addresses mean nothing to the host, and every access is checked.
#pragma once
#include <cuda.h>
#include <sys/mman.h>

#include <cstring>
#include <map>

#include "variables.h"

// Span is what lies between a device address and the end of its allocation.
struct Span {
  char *data = nullptr;
  size_t bytes = 0;
};

struct Allocation {
  int device;
  Span span;
};

std::map<CUdeviceptr, Allocation> allocations;
CUdeviceptr nextAddress = 1ULL << 60; // never reused, so a stale address stays invalid

constexpr size_t page = 2 << 20;
size_t wholePages(size_t bytes) { return (bytes + page - 1) / page * page; }

size_t available(int device) {
  long long bytes = MEMORY;
  for (const auto &[address, allocation] : allocations) {
    if (allocation.device == device) bytes -= wholePages(allocation.span.bytes);
  }
  return bytes > 0 ? bytes : 0;
}

CUresult allocate(int device, CUdeviceptr *address, size_t bytes) {
  if (bytes == 0) return CUDA_ERROR_INVALID_VALUE;
  if (due(FAIL_ALLOCATION) || wholePages(bytes) > available(device)) return CUDA_ERROR_OUT_OF_MEMORY;
  void *data = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (data == MAP_FAILED) return CUDA_ERROR_OUT_OF_MEMORY;
  if (LAST_BLOCK_ONLY) {
    madvise(data, bytes, MADV_NOHUGEPAGE); // only the few pages touched become real
  } else {
    std::memset(data, 0xff, bytes); // NaN in either precision
  }
  *address = nextAddress;
  nextAddress += wholePages(bytes) + page;
  allocations[*address] = {device, {static_cast<char *>(data), bytes}};
  ALLOCATED += bytes;
  return CUDA_SUCCESS;
}

CUresult release(int device, CUdeviceptr address) {
  auto found = allocations.find(address);
  if (found == allocations.end() || found->second.device != device) return CUDA_ERROR_INVALID_VALUE;
  munmap(found->second.span.data, found->second.span.bytes);
  ALLOCATED -= found->second.span.bytes;
  allocations.erase(found);
  return CUDA_SUCCESS;
}

// resolve is empty unless the address is in an allocation on the device.
Span resolve(int device, CUdeviceptr address) {
  auto above = allocations.upper_bound(address);
  if (above == allocations.begin()) return {};
  const auto &[base, allocation] = *--above;
  const size_t offset = address - base;
  if (allocation.device != device || offset >= allocation.span.bytes) return {};
  return {allocation.span.data + offset, allocation.span.bytes - offset};
}
