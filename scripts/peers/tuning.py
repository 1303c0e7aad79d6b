"""Choosing settings by measurement."""

import math
import time
from collections.abc import Callable, Iterable
from typing import TypeVar

# A round goes through its settings again until it has used either.
ROUND_SECONDS = 3
ROUND_REPEATS = 5

Setting = TypeVar("Setting")


def seconds(work: Callable[[], object]) -> float:
    """Time one call."""
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def fastest(settings: Iterable[Setting], measure: Callable[[Setting], float]) -> Setting:
    """Time the settings in rounds, and drop the slower half after each.

    A setting is judged by its best time, since noise only ever adds.
    """
    best = dict.fromkeys(settings, math.inf)
    remaining = list(best)
    while len(remaining) > 1:
        deadline = time.perf_counter() + ROUND_SECONDS
        for _ in range(ROUND_REPEATS):
            for setting in remaining:
                best[setting] = min(best[setting], measure(setting))
            if time.perf_counter() > deadline:
                break
        remaining = sorted(remaining, key=best.__getitem__)[: (len(remaining) + 1) // 2]
    return remaining[0]
