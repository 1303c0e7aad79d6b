// The passes of a product on two symbols. A block takes a tile of 2^12 entries through up to 12 sites: four at
// a time in registers, with an exchange through shared memory in between. Only the place of a tile takes
// 64 bits. No two blocks touch the same entry, so dst may be src.

#define TILE_BITS 12
#define TILE (1 << TILE_BITS)
#define ROUND_BITS 4
#define HELD (1 << ROUND_BITS) // entries that a thread has in its registers

#define FOR_HELD(k) UNROLLED for (int k = 0; k < HELD; k++)

// Room is 32 KiB in f64. That is all that OpenCL promises, and half of what a multiprocessor of a T4 has.
typedef union {
  Real entries[TILE];
  Wide sums[THREADS];
} Room;

// PASS declares the parameters of one. From entry tablesAt on are ToDown and ToUp for each bit of a tile, and
// then the levels of a chain, if blockBits is not 0. The bits from firstBit up are mixed, and then those
// in flips are inverted.
#define PASS GLOBAL(const Real) tables, int tablesAt, int firstBit, int flips, int blockBits
#define PASS_ON tables, tablesAt, firstBit, flips, blockBits

// firstHeld is the entry of the tile in a thread's register 0, while the registers span the bits from `round` up.
INLINE unsigned firstHeld(int round) {
  return (THREAD & ((1 << round) - 1)) | THREAD >> round << (round + ROUND_BITS);
}

// banked spreads the entries that neighbouring threads hold, in any round, over the banks of shared memory.
// It distributes over exclusive or.
INLINE unsigned banked(unsigned entry) { return entry ^ (entry >> ROUND_BITS & 31); }

// exchange needs no barrier before it: a thread overwrites only the entries that it read last time.
INLINE void exchange(Real *held, LOCAL(Room) room, int from, int to, unsigned flips) {
  const unsigned written = banked(firstHeld(from)), read = banked(firstHeld(to) ^ flips);
  FOR_HELD(k) room->entries[written ^ banked(k << from)] = held[k];
  BARRIER();
  FOR_HELD(k) held[k] = room->entries[read ^ banked(k << to)];
}

// mixRound applies the sites that the registers span. On sites that are flipped already, the two weights trade places.
INLINE void mixRound(Real *held, GLOBAL(const Real) matrices, int round, int firstBit, int flipped) {
  UNROLLED for (int stage = 0; stage < ROUND_BITS; stage++) {
    if (round + stage < firstBit) continue;
    const Real toDown = matrices[2 * (round + stage) + flipped], toUp = matrices[2 * (round + stage) + 1 - flipped];
    FOR_HELD(k) {
      if (k >> stage & 1) continue;
      const Real down = held[k], up = held[k | 1 << stage];
      held[k] = down + toDown * up;
      held[k | 1 << stage] = up + toUp * down;
    }
  }
}

// weighByChain applies a diagonal that joins only neighbours, in the levels that butterfly.Chain.Factor makes.
// The sites of the tile are the lowest level, and the bits of the block's number make two more. The top
// one comes first, since it alone may exceed 1.
INLINE void weighByChain(Real *held, GLOBAL(const Real) levels, int blockBits, int round, Real gain) {
  const int middleBits = blockBits / 2;
  const unsigned last = BLOCK >> (blockBits - 1) << 1, top = BLOCK >> middleBits;
  gain *= levels[4 * TILE + (4 << middleBits) + top];
  gain *= levels[4 * TILE + ((last | (top & 1)) << middleBits | (BLOCK & ((1 << middleBits) - 1)))];
  GLOBAL(const Real) lowest = levels + ((last | (BLOCK & 1)) << TILE_BITS | firstHeld(round));
  FOR_HELD(k) held[k] = held[k] * gain * lowest[k << round];
}

// A low pass has the lowest 12 bits of the index in its tiles, and a chain before its sites.

INLINE Index lowPlace(int round) { return (Index)BLOCK << TILE_BITS | firstHeld(round); }

INLINE void finishLow(Real *held, LOCAL(Room) room, GLOBAL(Real) dst, PASS) {
  tables = tables + tablesAt;
  if (blockBits) weighByChain(held, tables + 2 * TILE_BITS, blockBits, 8, 1);
  mixRound(held, tables, 8, firstBit, 0);
  exchange(held, room, 8, 0, 0);
  mixRound(held, tables, 0, firstBit, 0);
  exchange(held, room, 0, 4, flips); // the middle bits come last, so that neighbouring threads store neighbouring entries
  mixRound(held, tables, 4, firstBit, flips != 0);
  dst = dst + lowPlace(4);
  FOR_HELD(k) dst[k << 4] = held[k];
}

KERNEL(mixLow)(GLOBAL(Real) dst, GLOBAL(const Real) src, PASS) {
  SHARED Room room;
  Real held[HELD];
  src = src + lowPlace(8);
  FOR_HELD(k) held[k] = src[k << 8];
  finishLow(held, &room, dst, PASS_ON);
}

INLINE void addHeld(Real *held, Real scale, GLOBAL(const Real) x) {
  if (!x) return;
  x = x + lowPlace(8);
  FOR_HELD(k) held[k] += scale * x[k << 8];
}

INLINE void combineHeld(Real *held, GLOBAL(Real) dst, SUM(sum)) {
  FOR_HELD(k) held[k] = 0;
  addHeld(held, sumA, sumX);
  addHeld(held, sumB, sumY);
  addHeld(held, sumC, sumZ);
  dst = dst + lowPlace(8);
  FOR_HELD(k) dst[k << 8] = held[k];
}

// stepLow is mixLow, but first does the updates of an eigen.Step, and leaves each block's part of src * src in squares.
KERNEL(stepLow)(GLOBAL(Real) dst, GLOBAL(Real) src, PASS, SUM(sum), GLOBAL(Real) tally, SUM(tally),
                GLOBAL(Wide) squares) {
  SHARED Room room;
  Real held[HELD], tallied[HELD];
  combineHeld(held, src, PASS_SUM(sum));
  if (tally) combineHeld(tallied, tally, PASS_SUM(tally));
  Wide square = 0;
  FOR_HELD(k) square = wideSum(square, wideProduct(held[k], held[k]));
  finishLow(held, &room, dst, PASS_ON);
  BARRIER();
  storeBlockSum(squares, room.sums, square);
}

// A high pass has the bits of the index below firstBit in its tiles, which keeps access coalesced, and then
// those from `low` up. Its chain comes after its sites.
//
// Flip reduction needs no pass of its own. A row beyond the length shares the entry of its mirror image. A
// tile that spans the last site covers its own mirror image, and the grid takes one of each such pair.

// Walk finds the entries of a thread: that of register 0, and a step for each bit of a register's number.
typedef struct {
  Index start;
  Offset steps[ROUND_BITS];
} Walk;

// highWalk serves rows on one side of the last site.
INLINE Walk highWalk(unsigned entry, int round, int firstBit, int low, Index length) {
  const int between = low - firstBit; // bits of the block's number that lie below the sites
  const Index upper = (Index)(BLOCK >> between) << (TILE_BITS - firstBit) | entry >> firstBit;
  const Index row = upper << low | (Index)(BLOCK & ((1u << between) - 1)) << firstBit | (entry & ((1 << firstBit) - 1));
  Walk walk;
  walk.start = row < length ? row : 2 * length - 1 - row;
  UNROLLED for (int j = 0; j < ROUND_BITS; j++) {
    walk.steps[j] = (row < length ? 1 : -1) * ((Offset)1 << (round + j < firstBit ? round + j : round + j + between));
  }
  return walk;
}

// stepTo is the way from the entry of register k - 1 to that of k.
INLINE Offset stepTo(const Walk *walk, int k) {
  Offset step = k == 0 ? (Offset)walk->start : 0;
  UNROLLED for (int j = 0; j < ROUND_BITS; j++) {
    if (k > 0 && k % (1 << j) == 0) step += k >> j & 1 ? walk->steps[j] : -walk->steps[j];
  }
  return step;
}

// runHigh returns where it has stored the registers.
INLINE Walk runHigh(Real *held, LOCAL(Room) room, GLOBAL(Real) dst, GLOBAL(const Real) src, PASS, int low, Index length,
                    Real gain) {
  UNROLLED for (int side = 0; side < 2; side++) {
    const Walk loaded = highWalk(firstHeld(8) | side << (TILE_BITS - 1), 8, firstBit, low, length);
    GLOBAL(const Real) from = src;
    UNROLLED for (int k = 0; k < HELD / 2; k++) {
      from = from + stepTo(&loaded, k);
      held[side * HELD / 2 + k] = from[0];
    }
  }
  tables = tables + tablesAt;
  mixRound(held, tables, 8, firstBit, 0);
  exchange(held, room, 8, 4, flips);
  mixRound(held, tables, 4, firstBit, flips != 0);
  if (blockBits) {
    weighByChain(held, tables + 2 * TILE_BITS, blockBits, 4, gain);
  } else if (gain != 1) {
    FOR_HELD(k) held[k] *= gain;
  }
  const Walk stored = highWalk(firstHeld(4), 4, firstBit, low, length);
  FOR_HELD(k) {
    dst = dst + stepTo(&stored, k);
    dst[0] = held[k];
  }
  return stored;
}

KERNEL(mixHigh)(GLOBAL(Real) dst, GLOBAL(const Real) src, PASS, int low, Index length, Real gain) {
  SHARED Room room;
  Real held[HELD];
  runHigh(held, &room, dst, src, PASS_ON, low, length, gain);
}

// stepHigh is mixHigh, and leaves each block's part of partner * dst in sums, from entry sumsAt on.
KERNEL(stepHigh)(GLOBAL(Real) dst, GLOBAL(const Real) src, PASS, int low, Index length, Real gain,
                 GLOBAL(const Real) partner, GLOBAL(Wide) sums, Index sumsAt) {
  SHARED Room room;
  Real held[HELD];
  const Walk stored = runHigh(held, &room, dst, src, PASS_ON, low, length, gain);
  Wide sum = 0;
  FOR_HELD(k) {
    partner = partner + stepTo(&stored, k);
    sum = wideSum(sum, wideProduct(partner[0], held[k]));
  }
  BARRIER();
  storeBlockSum(sums + sumsAt, room.sums, sum);
}
