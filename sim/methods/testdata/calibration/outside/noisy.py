# Adds noise from Python's own generator, so the test holds only if that is
# seeded afresh for each replicate.
import random
from statistics import NormalDist, fmean


def noisy(data):
    se = (1 / len(data["y"]) + 1) ** 0.5
    estimate = fmean(data["y"]) + random.gauss(0, 1)
    return {"estimate": estimate, "se": se, "p": NormalDist().cdf(estimate / se)}
