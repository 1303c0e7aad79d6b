// What tests can set and read. MERW_STAND_IN_<NAME> in the environment replaces a first value.
#pragma once
#include <cstdlib>
#include <cstring>

#define VARIABLES(V)                                                                            \
  V(VERSION, 12000)       /* of the driver */                                                   \
  V(INIT_ERROR, 0)        /* the result of cuInit */                                            \
  V(DEVICES, 2)                                                                                 \
  V(CAPABILITY, 80)       /* 10 × major + minor */                                              \
  V(MEMORY, 16LL << 30)   /* bytes on each device */                                            \
  V(FAIL_ALLOCATION, 0)   /* the nth allocation from now is out of memory */                    \
  V(FAIL_KERNEL, 0)       /* the nth kernel from now faults while it runs */                    \
  V(FAIL_CALL, 0)         /* the nth call from now that needs a context fails */                \
  V(LAST_BLOCK_ONLY, 0)   /* run only the end of each grid, on memory that starts as zeros */   \
  V(FAULT, 0)             /* the error of a failed kernel, which every later call repeats */    \
  V(QUEUED, 0)            /* kernels launched and not yet waited for */                         \
  V(ALLOCATED, 0)         /* bytes, on all devices */                                           \
  V(CONTEXTS, 0)          /* that are retained */                                               \
  V(WAITS, 0)             /* calls that wait for the kernels before them */                     \
  V(LAUNCHES, 0)                                                                                \
  V(BYTES_UPLOADED, 0)                                                                          \
  V(BYTES_DOWNLOADED, 0)

#define DEFINE(name, first) \
  long long name = std::getenv("MERW_STAND_IN_" #name) ? std::atoll(std::getenv("MERW_STAND_IN_" #name)) : first;
VARIABLES(DEFINE)

extern "C" long long *standInVariable(const char *wanted) {
#define FIND(name, first) \
  if (std::strcmp(wanted, #name) == 0) return &name;
  VARIABLES(FIND)
  return nullptr;
}

// due counts down one of the FAIL variables, and is true when its turn has come.
inline bool due(long long &countdown) { return countdown > 0 && --countdown == 0; }
