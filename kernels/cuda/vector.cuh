// Entry-by-entry operations, and sums over a vector. Sums are double in both precisions and use no
// atomics, so they depend only on the length.
#pragma once
#include "block.cuh"

// scale sets dst to c·src, or to c if src is null.
template <typename T> INLINE void scale(Global<T> dst, Global<const T> src, Index length, T c) {
  stream(
      length, [&](Index i) { return src ? src[i] : T(1); }, [&](Index i, T value) { dst[i] = c * value; });
}

// combine sets dst to a·x + b·y + c·z and returns the thread's share of dst·dst. y and z may be null.
template <typename T>
INLINE double combine(Global<T> dst, Index length, T a, Global<const T> x, T b, Global<const T> y, T c,
                      Global<const T> z) {
  double square = 0;
  stream(
      length, [&](Index i) { return a * x[i] + b * (y ? y[i] : T(0)) + c * (z ? z[i] : T(0)); },
      [&](Index i, T value) {
        dst[i] = value;
        square += double(value) * double(value);
      });
  return square;
}

// dot returns the thread's share of x·y.
template <typename T> INLINE double dot(Global<const T> x, Global<const T> y, Index length) {
  double sum = 0;
  stream(
      length, [&](Index i) { return double(x[i]) * double(y[i]); }, [&](Index, double term) { sum += term; });
  return sum;
}

// runShare returns the thread's share of the sum over a run of terms. Each block has a run of its own.
INLINE double runShare(Global<const double> terms, Index run) {
  double sum = 0;
  for (Index i = threadIdx.x; i < run; i += threads) sum += terms[blockIdx.x * run + i];
  return sum;
}

// sketchSign is eigen.SketchSign.
INLINE double sketchSign(Index n) {
  Index h = (n + 1) * 0x9e3779b97f4a7c15;
  h = (h ^ h >> 30) * 0xbf58476d1ce4e5b9;
  h = (h ^ h >> 27) * 0x94d049bb133111eb;
  return h >> 63 ? 1.0 : -1.0;
}

// sketch adds entry i, with its sign, to bucket i mod count. A thread owns a bucket.
template <typename T> INLINE void sketch(Global<double> buckets, Index count, Global<const T> x, Index length) {
  const Index bucket = threadInGrid();
  if (bucket >= count) return;
  double sum = 0;
  for (Index first = bucket; first < length; first += batch * count) {
    T held[batch];
#pragma unroll
    for (int k = 0; k < batch; k++) held[k] = first + k * count < length ? x[first + k * count] : T(0);
#pragma unroll
    for (int k = 0; k < batch; k++) sum += sketchSign(first + k * count) * double(held[k]);
  }
  buckets[bucket] = sum;
}
