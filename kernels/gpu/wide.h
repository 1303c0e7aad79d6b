// Wide is the float64 in which sums are kept, whatever the precision of the vectors.
#ifndef NO_DOUBLE

typedef double Wide;

INLINE Wide wideProduct(Real a, Real b) { return (Wide)a * (Wide)b; }
INLINE Wide wideSum(Wide a, Wide b) { return a + b; }

#else

// Without the type, integers hold its bits. A pair of floats would have the digits, but not the range
// for the square of a float.
typedef Index Wide;

#define WIDE_SIGN ((Index)1 << 63)
#define WIDE_ONE ((Index)1 << 52) // the digit before the point, which is not stored

// wideOf rounds digits * 2^exponent. Sums of products of floats are never out of its range.
INLINE Wide wideOf(Index sign, Index digits, int exponent) {
  if (digits == 0) return 0;
  const int zeros = (int)clz(digits);
  digits <<= zeros;
  return sign | (((Index)(exponent - zeros + 63 + 1022) << 52) + (digits >> 11) + (digits >> 10 & 1));
}

// wideProduct takes denormals for 0, and gives NaN unless both numbers are finite.
INLINE Wide wideProduct(Real a, Real b) {
  const unsigned x = as_uint(a), y = as_uint(b), one = 1u << 23;
  const int xExponent = x >> 23 & 255, yExponent = y >> 23 & 255;
  if (xExponent == 255 || yExponent == 255) return ~WIDE_SIGN;
  if (xExponent == 0 || yExponent == 0) return 0;
  return wideOf((Index)(x ^ y) << 32 & WIDE_SIGN, (Index)(x % one + one) * (y % one + one),
                xExponent + yExponent - 2 * (127 + 23));
}

INLINE Wide wideSum(Wide a, Wide b) {
  const Wide large = a << 1 < b << 1 ? b : a, small = a ^ b ^ large;
  const int largeExponent = (int)(large >> 52) & 2047, smallExponent = (int)(small >> 52) & 2047;
  if (largeExponent == 2047 || smallExponent == 0) return large;
  const Index x = (large % WIDE_ONE + WIDE_ONE) << 10;
  const Index y = (small % WIDE_ONE + WIDE_ONE) << 10 >> min(largeExponent - smallExponent, 63);
  return wideOf(large & WIDE_SIGN, (a ^ b) & WIDE_SIGN ? x - y : x + y, largeExponent - 1023 - 62);
}

#endif
