// One site of a product with links. The vector has a copy for each state of a memory, which holds what later
// sites need to know of the earlier row's symbols that are gone.

// mixLinked replaces the symbol at a site, which lies at that shift of a spelled row and has this unit in an
// index. dst has so many memories, and is not src. From entry listsAt on are:
//
//   for each of so many cells of the row: its shift, and what each symbol there adds to the index of a weight
//   for each memory: the number of its sources, and for each the memory, the symbol, and what those add
KERNEL(mixLinked)(GLOBAL(Real) dst, GLOBAL(const Real) src, Index length, SPELLING, int symbols, int symbolMask, int shift,
                  Index unit, int cells, int memories, GLOBAL(const Real) weights, int weightsAt, GLOBAL(const int) lists,
                  int listsAt, Real gain) {
  FOR_SHARE(i, length) {
    const Index row = spelled(i, PASS_SPELLING), first = i - (row >> shift & symbolMask) * unit;
    int at = listsAt, context = weightsAt;
    for (int cell = 0; cell < cells; cell++, at += 1 + symbols) context += lists[at + 1 + (row >> lists[at] & symbolMask)];
    for (int memory = 0; memory < memories; memory++) {
      Real sum = 0;
      for (int sources = lists[at++]; sources > 0; sources--, at += 3) {
        const Real weight = weights[context + lists[at + 2]];
        if (weight != 0) sum += weight * src[lists[at] * length + first + lists[at + 1] * unit];
      }
      dst[memory * length + i] = gain * sum;
    }
  }
}
