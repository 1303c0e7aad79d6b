// Entry-by-entry operations, and sums over a vector.

// scale sets dst to c * src, or to c if src is null.
KERNEL(scale)(GLOBAL(Real) dst, GLOBAL(const Real) src, Index length, Real c) {
  FOR_BATCHES(length) {
    Real held[BATCH] = {0};
    FOR_BATCH(k, length) held[k] = src ? src[IN_BATCH(k)] : 1;
    FOR_BATCH(k, length) dst[IN_BATCH(k)] = c * held[k];
  }
}

// SUM declares the parameters of a linear combination. Its second and third vector may be null.
#define SUM(s) Real s##A, GLOBAL(const Real) s##X, Real s##B, GLOBAL(const Real) s##Y, Real s##C, GLOBAL(const Real) s##Z
#define PASS_SUM(s) s##A, s##X, s##B, s##Y, s##C, s##Z

// combine sets dst to the sum, and leaves each block's part of dst * dst in sums, from entry sumsAt on.
KERNEL(combine)(GLOBAL(Real) dst, SUM(sum), Index length, GLOBAL(Wide) sums, Index sumsAt) {
  SHARED Wide room[THREADS];
  Wide square = 0;
  FOR_BATCHES(length) {
    Real held[BATCH] = {0};
    FOR_BATCH(k, length) {
      held[k] = sumA * sumX[IN_BATCH(k)] + sumB * (sumY ? sumY[IN_BATCH(k)] : 0) + sumC * (sumZ ? sumZ[IN_BATCH(k)] : 0);
    }
    FOR_BATCH(k, length) {
      dst[IN_BATCH(k)] = held[k];
      square = wideSum(square, wideProduct(held[k], held[k]));
    }
  }
  storeBlockSum(sums + sumsAt, room, square);
}

// dotProduct leaves each block's part of x * y in sums, from entry sumsAt on.
KERNEL(dotProduct)(GLOBAL(const Real) x, GLOBAL(const Real) y, Index length, GLOBAL(Wide) sums, Index sumsAt) {
  SHARED Wide room[THREADS];
  Wide sum = 0;
  FOR_BATCHES(length) {
    Wide held[BATCH] = {0};
    FOR_BATCH(k, length) held[k] = wideProduct(x[IN_BATCH(k)], y[IN_BATCH(k)]);
    UNROLLED for (int k = 0; k < BATCH; k++) sum = wideSum(sum, held[k]);
  }
  storeBlockSum(sums + sumsAt, room, sum);
}

// total adds up a run of terms in each block.
KERNEL(total)(GLOBAL(Wide) sums, GLOBAL(const Wide) terms, Index run) {
  SHARED Wide room[THREADS];
  Wide sum = 0;
  for (Index i = THREAD; i < run; i += THREADS) sum = wideSum(sum, terms[BLOCK * run + i]);
  storeBlockSum(sums, room, sum);
}

// sketchSign is eigen.SketchSign.
INLINE Real sketchSign(Index n) {
  Index h = (n + 1) * 0x9e3779b97f4a7c15UL;
  h = (h ^ h >> 30) * 0xbf58476d1ce4e5b9UL;
  h = (h ^ h >> 27) * 0x94d049bb133111ebUL;
  return h >> 63 ? 1 : -1;
}

// sketch adds entry i, with its sign, to bucket i mod count. A thread owns a bucket.
KERNEL(sketch)(GLOBAL(Wide) buckets, Index count, GLOBAL(const Real) x, Index length) {
  const Index bucket = threadInGrid();
  if (bucket >= count) return;
  Wide sum = 0;
  for (Index first = bucket; first < length; first += BATCH * count) {
    Real held[BATCH];
    UNROLLED for (int k = 0; k < BATCH; k++) held[k] = first + k * count < length ? x[first + k * count] : 0;
    UNROLLED for (int k = 0; k < BATCH; k++) sum = wideSum(sum, wideProduct(sketchSign(first + k * count), held[k]));
  }
  buckets[bucket] = sum;
}
