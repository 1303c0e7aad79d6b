// The loops and sums over a block. Sums use no atomics, so their order depends only on the grid.

#define THREADS 256 // in every block
#define BATCH 8     // loads that a thread of a streaming kernel has in flight

#define UNROLLED _Pragma("unroll")

INLINE Index threadInGrid(void) { return (Index)BLOCK * THREADS + THREAD; }

// FOR_SHARE goes over this thread's share of all i below length.
#define FOR_SHARE(i, length) for (Index i = threadInGrid(); i < (length); i += (Index)BLOCKS * THREADS)

// FOR_BATCHES does so a batch at a time, whose entry k is at IN_BATCH(k). A kernel loads a whole batch
// before it stores any, since the compiler cannot move loads past stores to a vector that may be the same.
#define FOR_BATCHES(length) \
  for (Index first = (Index)BLOCK * THREADS * BATCH + THREAD; first < (length); first += (Index)BLOCKS * THREADS * BATCH)
#define FOR_BATCH(k, length) UNROLLED for (int k = 0; k < BATCH; k++) if (first + k * THREADS < (length))
#define IN_BATCH(k) (first + k * THREADS)

// storeBlockSum adds up a term from each thread. No thread may still be using the room, of THREADS numbers.
INLINE void storeBlockSum(GLOBAL(Wide) sums, LOCAL(Wide) room, Wide term) {
  const unsigned side = 16; // of the square that the threads form
  room[THREAD] = term;
  BARRIER();
  if (THREAD < side) {
    for (unsigned k = 1; k < side; k++) term = wideSum(term, room[k * side + THREAD]);
    room[THREAD] = term;
  }
  BARRIER();
  if (THREAD == 0) {
    for (unsigned k = 1; k < side; k++) term = wideSum(term, room[k]);
    sums[BLOCK] = term;
  }
}
