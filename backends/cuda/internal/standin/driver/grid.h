// Runs a grid on the host: block after block, with a fiber for each thread of a block.
#pragma once
#include <cuda.h>
#include <setjmp.h>
#include <ucontext.h>

#include <cstring>
#include <deque>
#include <functional>

#ifdef __SSE__
#include <xmmintrin.h>
#endif

#include "variables.h"

static struct {
  unsigned x;
} threadIdx, blockIdx, gridDim;

// The linker's bounds of the section that holds every __shared__ variable.
extern "C" char __start_shared_memory[], __stop_shared_memory[];

// A fiber lives as long as the process and plays the same thread of every block. It is entered once
// through ucontext, and from then on through longjmp, which makes no system call.
struct Fiber {
  jmp_buf start, resume;
  bool waiting;
  alignas(16) char stack[(32 << 10) + 64];
};

std::deque<Fiber> fibers;
jmp_buf scheduler;
const std::function<void()> *running;
CUresult trapped;

void fiberMain() {
  if (_setjmp(fibers.back().start)) (*running)();
  _longjmp(scheduler, 1);
}

void addFiber() {
  ucontext_t context;
  getcontext(&context);
  context.uc_stack.ss_sp = fibers.emplace_back().stack;
  context.uc_stack.ss_size = sizeof(Fiber::stack);
  makecontext(&context, fiberMain, 0);
  if (!_setjmp(scheduler)) setcontext(&context);
}

// advance runs a thread up to its next barrier, and is false if it ended instead.
bool advance(unsigned thread, bool first) {
  threadIdx.x = thread;
  fibers[thread].waiting = false;
  if (!_setjmp(scheduler)) _longjmp(first ? fibers[threadIdx.x].start : fibers[threadIdx.x].resume, 1);
  return fibers[threadIdx.x].waiting;
}

// runBlock lets each thread run alone from barrier to barrier, so one that lacks a barrier sees
// stale data for certain, in one of the two orders.
CUresult runBlock(unsigned threads, bool backwards) {
  std::memset(__start_shared_memory, 0xff, __stop_shared_memory - __start_shared_memory); // NaN
  for (bool first = true;; first = false) {
    unsigned waiting = 0;
    for (unsigned i = 0; i < threads; i++) {
      waiting += advance(backwards ? threads - 1 - i : i, first);
      if (trapped) return trapped;
    }
    if (waiting == 0) return CUDA_SUCCESS;
    if (waiting < threads) return CUDA_ERROR_LAUNCH_FAILED; // some threads never reach the barrier
  }
}

// FlushDenormals stands for the compiler's --ftz while it lives, on x86.
struct FlushDenormals {
#ifdef __SSE__
  const unsigned saved = _mm_getcsr();
  explicit FlushDenormals(bool flush) { _mm_setcsr(flush ? saved | 0x8040 : saved); }
  ~FlushDenormals() { _mm_setcsr(saved); }
#else
  explicit FlushDenormals(bool) {}
#endif
};

// barrier suspends a thread until all of its block have reached it.
void barrier() {
  Fiber &fiber = fibers[threadIdx.x];
  fiber.waiting = true;
  if (!_setjmp(fiber.resume)) _longjmp(scheduler, 1);
}

// trap ends the grid with an error.
[[noreturn]] void trap(CUresult error) {
  trapped = error;
  _longjmp(scheduler, 1);
}

// runGrid calls kernel as every thread. With flush set, denormal numbers count as zero.
CUresult runGrid(unsigned blocks, unsigned threads, bool flush, const std::function<void()> &kernel) {
  while (fibers.size() < threads) addFiber();
  const FlushDenormals mode(flush);
  running = &kernel;
  trapped = CUDA_SUCCESS;
  gridDim.x = blocks;
  // A GPU promises no order of blocks or threads, so both change from one grid to the next.
  static unsigned grids;
  grids++;
  for (unsigned i = 0; i < (LAST_BLOCK_ONLY ? 1 : blocks); i++) {
    blockIdx.x = LAST_BLOCK_ONLY || grids % 3 == 0 ? blocks - 1 - i : i;
    if (CUresult error = runBlock(threads, (grids + i) % 2)) return error;
  }
  return CUDA_SUCCESS;
}
