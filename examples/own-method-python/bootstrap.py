"""A generator and a method that need only the standard library."""

import random
import statistics


def contaminated(n, share):
    """Standard normal observations, a share of which are ten times as wide."""
    return {"y": [random.gauss(0, 10 if random.random() < share else 1) for _ in range(n)]}


def percentile(data, draws, confidence):
    """The median, with a percentile bootstrap interval."""
    y = list(data["y"])
    medians = sorted(statistics.median(random.choices(y, k=len(y))) for _ in range(draws))
    tail = max(round((draws + 1) * (1 - confidence) / 2), 1)
    return {"estimate": statistics.median(y), "lower": medians[tail - 1], "upper": medians[-tail]}
