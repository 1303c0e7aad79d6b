// Runs a grid on the host: block after block, with a fiber for each thread of a block.
#pragma once
#include <cuda.h>

#include <functional>

struct Coordinate {
  unsigned x;
};

#pragma GCC visibility push(hidden)
extern Coordinate threadIdx, blockIdx, gridDim;

// runGrid calls kernel as every thread. With flush set, denormal numbers count as zero.
CUresult runGrid(unsigned blocks, unsigned threads, bool flush, const std::function<void()> &kernel);

// barrier suspends a thread until all of its block have reached it.
void barrier();

// trap ends the grid with an error.
[[noreturn]] void trap(CUresult error);
#pragma GCC visibility pop
