// Any diagonal, as a product of factors that each depend on a few sites. A row comes spelled, with a field
// of bits for each site.

// Factor is fraction * 2^exponent, so that only a whole product needs to be in range.
typedef struct {
  Offset exponent;
  Real fraction;
} Factor;

// DIAGONAL declares the parameters of one, with a gain in the form of a Factor. From entry tablesAt on, each
// factor lists the runs of bits that index its table, highest first, and then has that table. A run is
// an exponent whose bytes are its shift, its number of bits, and whether it is the last.
#define DIAGONAL GLOBAL(const Factor) tables, int tablesAt, int factors, Real gainFraction, int gainExponent
#define PASS_DIAGONAL tables, tablesAt, factors, gainFraction, gainExponent

INLINE Real weighed(Real value, Index row, DIAGONAL) {
  Real fraction = gainFraction;
  Offset exponent = gainExponent;
  for (int i = 0; i < factors; i++) {
    unsigned pattern = 0, patterns = 1, run;
    do {
      run = (unsigned)tables[tablesAt++].exponent;
      const unsigned bits = run >> 8 & 255;
      pattern = pattern << bits | ((unsigned)(row >> (run & 255)) & ((1u << bits) - 1));
      patterns <<= bits;
    } while (run >> 16 == 0);
    fraction *= tables[tablesAt + pattern].fraction;
    exponent += tables[tablesAt + pattern].exponent;
    tablesAt += patterns;
  }
  const int beyond = 4096; // any number's range
  return ldexp(value * fraction, exponent < -beyond ? -beyond : exponent > beyond ? beyond : (int)exponent);
}

// SPELLING declares how to spell the row at an index of a whole vector. It is that index if spellings is null.
// Otherwise those are of so many words, which are the lower half of a row and take so many bits.
#define SPELLING GLOBAL(const Index) spellings, Index words, int wordBits
#define PASS_SPELLING spellings, words, wordBits

INLINE Index spelled(Index i, SPELLING) { return spellings ? spellings[i % words] | spellings[i / words] << wordBits : i; }

// weigh applies a diagonal to a whole vector.
KERNEL(weigh)(GLOBAL(Real) dst, GLOBAL(const Real) src, Index length, SPELLING, DIAGONAL) {
  FOR_SHARE(i, length) dst[i] = weighed(src[i], spelled(i, PASS_SPELLING), PASS_DIAGONAL);
}
