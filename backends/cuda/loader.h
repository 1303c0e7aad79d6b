//go:build cuda

#pragma once
#include <cuda.h>

// openDriver loads the driver library. It returns NULL, or the loader's reason for failing.
const char *openDriver(void);

// startDriver is the driver's cuInit.
CUresult startDriver(void);

// describe is the driver's own text for a result, or NULL.
const char *describe(CUresult result);
