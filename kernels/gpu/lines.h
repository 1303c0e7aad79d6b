// Vectors with sublattices, as backends.Layout stores them. A line is the values on all words of one half of the
// row, with the other half fixed. Unpacked, lines lie by tile, then by word, then by lane of the tile.

#define LANES (64 / (unsigned)sizeof(Real)) // the Tile of the layout
#define SYMMETRY_BITS 10                    // a slot is an orbit, with a symmetry in these lowest bits

// SHAPE declares the number of symmetries, and of tiles along the first half.
#define SHAPE int symmetries, int firstTiles
#define PASS_SHAPE symmetries, firstTiles

INLINE Index storedAt(unsigned first, unsigned second, unsigned symmetry, SHAPE) {
  const Index tile = (Index)(second / LANES) * firstTiles + first / LANES;
  return ((tile * LANES + second % LANES) * symmetries + symmetry) * LANES + first % LANES;
}

// HALF declares a pass over the words of one half, for so many tiles of lines from firstTile on. wordRows and
// lineRows spell the two halves of a row. An orbit's share is the root of the part that a repeat of a word stands for.
#define HALF                                                                                                     \
  int isSecond, int words, int firstTile, int tiles, GLOBAL(const Index) wordRows, GLOBAL(const Index) lineRows, \
      GLOBAL(const Real) shares

// unpack adds up the repeats of each word, and applies a diagonal. The slots of a word are those from its
// entry of starts up to the next.
KERNEL(unpack)(GLOBAL(Real) lines, GLOBAL(const Real) x, SHAPE, HALF, GLOBAL(const unsigned) starts,
               GLOBAL(const unsigned) slots, DIAGONAL) {
  FOR_SHARE(i, (Index)tiles * words * LANES) {
    const unsigned cell = (unsigned)(i / LANES), word = cell % words, line = (firstTile + cell / words) * LANES + i % LANES;
    const unsigned orbit = slots[starts[word]] >> SYMMETRY_BITS;
    Real sum = 0;
    for (unsigned k = starts[word]; k < starts[word + 1]; k++) {
      sum += x[storedAt(isSecond ? line : orbit, isSecond ? orbit : line, slots[k] % (1 << SYMMETRY_BITS), PASS_SHAPE)];
    }
    lines[i] = weighed(sum * shares[orbit], wordRows[word] | lineRows[line], PASS_DIAGONAL);
  }
}

// pack applies a diagonal, and stores each word in all its slots. images has their words, for so many tiles of
// orbits. If lines is null, each has its own share at every word.
KERNEL(pack)(GLOBAL(Real) x, GLOBAL(const Real) lines, SHAPE, HALF, GLOBAL(const unsigned) images, int orbitTiles,
             GLOBAL(const Real) lineShares, DIAGONAL) {
  FOR_SHARE(i, (Index)tiles * orbitTiles * LANES * symmetries * LANES) {
    const unsigned cell = (unsigned)(i / LANES), symmetry = cell % symmetries, run = cell / symmetries;
    const unsigned firstLane = i % LANES, secondLane = run % LANES, lane = isSecond ? firstLane : secondLane;
    const unsigned tile = run / LANES / orbitTiles, line = (firstTile + tile) * LANES + lane;
    const unsigned orbit = run / LANES % orbitTiles * LANES + (isSecond ? secondLane : firstLane);
    const unsigned word = images[orbit * symmetries + symmetry];
    const Real value = lines ? lines[((Index)tile * words + word) * LANES + lane] : lineShares[line];
    x[storedAt(isSecond ? line : orbit, isSecond ? orbit : line, symmetry, PASS_SHAPE)] =
        weighed(value * shares[orbit], wordRows[word] | lineRows[line], PASS_DIAGONAL);
  }
}

// gatherRows copies some rows, up to a common factor, in an order that suits a pair table. The lowest digit of an
// index has `hidden` values, and the next one `seen`. The rest, and above that the `top` digit, lie in the
// second half alone. For the values of each digit in turn, parts has what they add to the two words of a row.
//
// It adds up the rows for so many values of the top digit, from firstTop on, with weights unless those are
// null. places has a slot for each word of either half.
KERNEL(gatherRows)(GLOBAL(Real) chunk, Index firstEntry, Index entries, GLOBAL(const Real) x, SHAPE,
                   GLOBAL(const unsigned) parts, int hidden, int seen, int rest, int firstTop, int tops,
                   GLOBAL(const Real) weights, int weightsAt,
                   GLOBAL(const unsigned) firstPlaces, GLOBAL(const unsigned) secondPlaces, GLOBAL(const unsigned) quotients,
                   GLOBAL(const Real) firstShares, GLOBAL(const Real) secondShares) {
  FOR_SHARE(k, entries) {
    const Index i = firstEntry + k;
    const unsigned upper = (unsigned)(i / hidden), window = hidden + upper % seen;
    const unsigned first = firstPlaces[parts[2 * (i - (Index)upper * hidden)] + parts[2 * window]];
    const unsigned word = parts[2 * window + 1] + parts[2 * (hidden + seen + upper / seen) + 1];
    const unsigned mask = (1 << SYMMETRY_BITS) - 1;
    Real sum = 0, lost = 0; // Kahan's sum: most terms may be below the rounding of the largest
    for (int top = firstTop; top < firstTop + tops; top++) {
      const Real weight = weights ? weights[weightsAt + top] : 1;
      if (weight == 0) continue;
      const unsigned second = secondPlaces[word + parts[2 * (hidden + seen + rest + top) + 1]];
      const unsigned symmetry = quotients[(second & mask) * symmetries + (first & mask)];
      const Real value = x[storedAt(first >> SYMMETRY_BITS, second >> SYMMETRY_BITS, symmetry, PASS_SHAPE)];
      const Real term = weight * value / secondShares[second >> SYMMETRY_BITS] - lost, next = sum + term;
      lost = (next - sum) - term;
      sum = next;
    }
    chunk[i] = sum / firstShares[first >> SYMMETRY_BITS];
  }
}
