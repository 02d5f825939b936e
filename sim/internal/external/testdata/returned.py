"""What the cases of returned.txt need in Python. The test adds the list `cases`."""

from collections import namedtuple
from types import SimpleNamespace

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy import stats

Interval = namedtuple("Interval", "low high")


# These three have the attributes of classes in SciPy 1.11 and later.
class DunnettResult:
    statistic, pvalue = np.array([4.0, 6.0]), np.array([0.1, 0.01])
    _mean_samples, _mean_control = np.array([3.0, 3.5]), 2.0

    def confidence_interval(self, confidence_level=0.95):
        return Interval(np.array([0.0, 1.0]), np.array([np.inf, np.inf]))


class QuantileTestResult:
    statistic, statistic_type, pvalue = 3, 1, 0.5

    def confidence_interval(self, confidence_level=0.95):
        return Interval(1, 9)


class TtestResult:
    """As from a test by permutation."""

    statistic, pvalue, _estimate, _standard_error = 1.5, 0.12, np.nan, np.nan

    def confidence_interval(self, confidence_level=0.95):
        return Interval(np.nan, np.nan)


def design(data):
    return pd.DataFrame({"(Intercept)": 1.0, "x": 1.0 * (data["group"] == "b")})


def ols(data):
    return sm.OLS(data["y"], design(data)).fit()


def f(data, confidence):
    with np.testing.suppress_warnings() as quiet:
        quiet.filter(Warning)  # statsmodels finds six rows too few for its summary
        return cases[int(data["i"][0])](data)
