"""Turns the results of SciPy and statsmodels, and other fitted models, into dicts."""

import collections
import functools
import warnings

# SciPy's classes whose statistic is the estimate that their interval is for.
STATISTIC_IS_ESTIMATE = ("PearsonRResult", "BinomTestResult", "OddsRatioResult")

# The last calls of scipy.stats.bootstrap, whose result does not say what level its interval has.
bootstraps = collections.deque(maxlen=16)


def record_bootstraps(module):
    bootstrap = getattr(module, "bootstrap", None)

    @functools.wraps(bootstrap)
    def recording(*args, **options):
        result = bootstrap(*args, **options)
        bootstraps.append((result, functools.partial(bootstrap, *args), options))
        return result

    if bootstrap:
        module.bootstrap = recording


def first_of(value, *names):
    return next((getattr(value, name) for name in names if hasattr(value, name)), None)


def fit_fields(value, confidence):
    """Returns the fields of a test or a fitted model, or None if the value is neither."""
    package = type(value).__module__.partition(".")[0]
    if package == "builtins":
        return None
    if package == "types" and type(value).__name__.endswith("Result"):  # SciPy makes some classes with make_dataclass
        package = "scipy" if hasattr(value, "pvalue") and hasattr(value, "statistic") else package
    if package == "scipy" or type(value).__name__ == "BootstrapResult" or callable(getattr(value, "confidence_interval", None)):
        return scipy_fields(value, confidence)
    if hasattr(value, "params") and hasattr(value, "bse") and callable(getattr(value, "conf_int", None)):
        return model_fields(value, confidence)
    if package == "statsmodels" and hasattr(value, "pvalue"):
        return contrast_fields(value, confidence)
    estimates, covariance = first_of(value, "coef", "params"), first_of(value, "vcov", "cov_params")
    if estimates is not None and covariance is not None and not hasattr(value, "estimate"):
        return {"estimate": estimates() if callable(estimates) else estimates,
                "vcov": covariance() if callable(covariance) else covariance}
    return None


def model_fields(fit, confidence):
    """Reads a fit of statsmodels, leaving out the variances that a mixed model lists after its coefficients."""
    estimates = fit.params
    if numpy.ndim(estimates) != 1:
        raise TypeError("the model has a matrix of coefficients; return one column of it, with its standard errors")
    size = len(getattr(fit, "fe_params", estimates))
    names = estimates.index if is_series(estimates) else getattr(getattr(fit, "model", None), "exog_names", None)
    if names is None or len(names) < size:
        names = range(1, size + 1)
    ends = numpy.asarray(fit.conf_int(alpha=1 - confidence))
    columns = {"statistic": first_of(fit, "tvalues"), "p": first_of(fit, "pvalues"), "estimate": estimates,
               "se": fit.bse, "lower": ends[:, 0], "upper": ends[:, 1]}
    columns = {name: numpy.asarray(x)[:size] for name, x in columns.items() if x is not None}
    return {"term": list(names)[:size], **columns, "level": confidence}


def contrast_fields(test, confidence):
    """Reads a test of statsmodels, such as t_test or f_test gives."""
    fields = {"statistic": first_of(test, "statistic"), "p": test.pvalue}
    if getattr(test, "effect", None) is not None and getattr(test, "sd", None) is not None:
        ends = test.conf_int(alpha=1 - confidence)
        fields.update(estimate=test.effect, se=test.sd, lower=ends[:, 0], upper=ends[:, 1], level=confidence)
    return {name: numpy.squeeze(x)[()] for name, x in fields.items() if x is not None}


def scipy_fields(result, confidence):
    kind = type(result).__name__
    if kind == "ConfidenceInterval":
        return {"lower": result.low, "upper": result.high}
    fields = {
        "statistic": first_of(result, "statistic"),
        "p": first_of(result, "pvalue"),
        "estimate": first_of(result, "estimate", "_estimate", "slope", "relative_risk"),
        "se": first_of(result, "se", "_standard_error", "standard_error", "stderr"),
    }
    interval, level = first_of(result, "confidence_interval", "proportion_ci"), None
    if callable(interval):
        interval, level = interval(confidence_level=confidence), confidence
    elif kind == "BootstrapResult":
        interval, level = bootstrap_interval(result, confidence)
    elif hasattr(result, "low_slope"):
        interval = result.low_slope, result.high_slope
    elif kind == "LinregressResult":
        interval, level = slope_interval(result, confidence), confidence
    if interval is not None:
        fields["lower"], fields["upper"] = (interval.low, interval.high) if hasattr(interval, "low") else interval
        fields["level"] = level
    if kind in STATISTIC_IS_ESTIMATE and fields["estimate"] is None:
        fields["estimate"] = fields["statistic"]
    elif kind == "TukeyHSDResult":
        return pairwise_fields({**fields, "estimate": fields["statistic"]})
    elif kind == "DunnettResult" and hasattr(result, "_mean_samples"):
        fields["estimate"] = result._mean_samples - result._mean_control
    elif kind == "DunnettResult" and interval is not None and numpy.isfinite(interval).all():
        fields["estimate"] = (fields["lower"] + fields["upper"]) / 2
    elif hasattr(result, "_estimate") and is_missing(fields["estimate"]):  # a t test by permutation estimates nothing
        return {"statistic": fields["statistic"], "p": fields["p"]}
    return {name: x for name, x in fields.items() if x is not None}


def slope_interval(fit, confidence):
    """Returns the t interval of linregress, whose degrees of freedom follow from t² = df r² / (1 − r²)."""
    from scipy.special import stdtrit

    slope, se, r = fit.slope, fit.stderr, fit.rvalue
    with numpy.errstate(all="ignore"):
        df = numpy.round(numpy.square(numpy.divide(slope, se * r)) * (1 - r * r))
    if not 1 <= df < numpy.inf:
        df = 1e15
        if se > 0:
            warnings.warn("with a slope of 0 the result of linregress does not show its degrees of freedom, "
                          "so the interval is normal")
    half = stdtrit(df, (1 + confidence) / 2) * se
    return slope - half, slope + half


def pairwise_fields(fields):
    """Makes a target, such as 1-2, of each pair of groups in square matrices."""
    first, second = numpy.triu_indices(len(fields["p"]), 1)
    pairs = {name: x[first, second] if numpy.ndim(x) else x for name, x in fields.items() if x is not None}
    return {"term": ["%d-%d" % (i + 1, j + 1) for i, j in zip(first, second)], **pairs}


def bootstrap_interval(result, confidence):
    """Returns the interval and its level, which is None if it is not known."""
    for made, bootstrap, options in bootstraps:
        if made is not result:
            continue
        level = options.get("confidence_level", 0.95)
        if abs(level - confidence) < 1e-9 or not hasattr(result, "bootstrap_distribution"):
            return result.confidence_interval, level
        warnings.warn("the bootstrap's interval at level %g is computed again at the confidence %g" % (level, confidence))
        again = {**options, "confidence_level": confidence, "n_resamples": 0, "bootstrap_result": result}
        return bootstrap(**again).confidence_interval, confidence
    return result.confidence_interval, None
