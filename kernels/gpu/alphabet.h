// The passes of a product on any alphabet, with any matrices.

#define SLAB 2048 // entries that a block takes, and holds twice

// quotient divides a number below 2^12 by another, which reciprocal has prepared.
INLINE unsigned reciprocal(unsigned divisor) { return 0x7fffffffu / divisor + 1; }
INLINE unsigned quotient(unsigned number, unsigned prepared) { return MUL_HI(2 * number, prepared); }

// mixSites sees a vector as lines of `inner` entries, and mixes sites whose words number those lines. A block
// takes so many lines, which hold all words, and so many columns of them. From entry tablesAt on is a matrix
// for each site, by the symbol after it and then the one before. dst may be src.
KERNEL(mixSites)(GLOBAL(Real) dst, GLOBAL(const Real) src, Index length, Index inner, int lines, int columns,
                 GLOBAL(const Real) tables, int tablesAt, int symbols, int sites, Real gain) {
  SHARED Real room[2 * SLAB];
  const unsigned across = (unsigned)((inner + columns - 1) / columns), entries = lines * columns;
  const Index firstColumn = (Index)(BLOCK % across) * columns, start = (Index)(BLOCK / across) * lines * inner + firstColumn;
  const unsigned perLine = reciprocal(columns), perSymbols = reciprocal(symbols);
  for (unsigned entry = THREAD; entry < entries; entry += THREADS) {
    const unsigned line = quotient(entry, perLine), column = entry - line * columns;
    const Index i = start + line * inner + column;
    room[entry] = firstColumn + column < inner && i < length ? src[i] : 0;
  }
  unsigned from = 0, stride = columns;
  for (int site = 0; site < sites; site++) {
    BARRIER();
    const unsigned perStride = reciprocal(stride);
    for (unsigned entry = THREAD; entry < entries; entry += THREADS) {
      const unsigned upper = quotient(entry, perStride), symbol = upper - quotient(upper, perSymbols) * symbols;
      const unsigned weights = tablesAt + (site * symbols + symbol) * symbols, sources = from + entry - symbol * stride;
      Real sum = 0;
      for (int before = 0; before < symbols; before++) sum += tables[weights + before] * room[sources + before * stride];
      room[SLAB - from + entry] = sum;
    }
    from = SLAB - from;
    stride *= symbols;
  }
  for (unsigned entry = THREAD; entry < entries; entry += THREADS) {
    const unsigned line = quotient(entry, perLine), column = entry - line * columns;
    const Index i = start + line * inner + column;
    if (firstColumn + column < inner && i < length) dst[i] = gain * room[from + entry];
  }
}

// mixMirrored mixes the last site of a flip-reduced vector, which joins an entry to the one at the other end.
KERNEL(mixMirrored)(GLOBAL(Real) dst, GLOBAL(const Real) src, Index length, Real same, Real other, Real gain) {
  FOR_SHARE(i, (length + 1) / 2) {
    const Real front = src[i], back = src[length - 1 - i];
    dst[i] = gain * (same * front + other * back);
    dst[length - 1 - i] = gain * (same * back + other * front);
  }
}
