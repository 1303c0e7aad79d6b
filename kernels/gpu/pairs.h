// A pair table is summed a chunk at a time. A chunk is lines of so many columns, and the lowest digits of a
// line's number are the sites of the window.

// gather copies a chunk whose lines lie `inner` apart in x. With a step of -1, it goes backwards from the start.
KERNEL(gather)(GLOBAL(Real) chunk, Index entries, Index columns, GLOBAL(const Real) x, Index start, Index inner, int step) {
  FOR_SHARE(i, entries) chunk[i] = x[start + step * (i / columns * inner + i % columns)];
}

// contract sums u * v over all sites outside the window, which have `rests` words. A pattern has the middle site
// twice: u takes the higher digit and v the lower one. The sites below it have `below` words, and the window
// `words`. With one symbol, a pattern is just a word of the window.
//
// Each pattern has so many partial sums, so that a small table still fills the device. A thread owns one. They lie
// in sums from entry sumsAt on, and start anew if fresh is set.
KERNEL(contract)(GLOBAL(Wide) sums, Index sumsAt, int fresh, int partials, GLOBAL(const Real) u, GLOBAL(const Real) v,
                 int rests, int columns, Index words, Index below, int symbols) {
  FOR_SHARE(slot, words * symbols * partials) {
    const Index pattern = slot / partials, previous = pattern / below / symbols;
    const Index inU = (previous * below + pattern % below) * columns;
    const Index inV = ((previous - previous % symbols + pattern / below % symbols) * below + pattern % below) * columns;
    Wide sum = fresh ? 0 : sums[sumsAt + slot];
    for (unsigned rest = slot % partials; rest < (unsigned)rests; rest += partials) {
      const Index start = rest / columns * words * columns + rest % columns;
      sum = wideSum(sum, wideProduct(u[start + inU], v[start + inV]));
    }
    sums[sumsAt + slot] = sum;
  }
}
