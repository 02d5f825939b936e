"""Reads what a method returns."""

import re
from collections.abc import Mapping

FIELDS = ("statistic", "p", "estimate", "se", "lower", "upper", "pvalue", "p_value", "stderr")


def is_sequence(value):
    return hasattr(value, "__len__") and not isinstance(value, (str, Mapping)) and getattr(value, "ndim", 1) > 0


def as_mapping(value, confidence):
    """Returns the named values of a dict, data frame, SciPy result or other object, or None."""
    if hasattr(value, "pvalue") or hasattr(value, "confidence_interval"):
        return scipy_fields(value, confidence)
    if isinstance(value, Mapping):
        return value
    if hasattr(value, "columns") and hasattr(value, "index"):
        return {"target": list(value.index), **{name: list(value[name]) for name in value.columns}}
    if hasattr(value, "to_dict"):
        return value.to_dict()
    return {name: getattr(value, name) for name in FIELDS if hasattr(value, name)} or None


def scipy_fields(result, confidence):
    def first(*names):
        return next((getattr(result, name) for name in names if hasattr(result, name)), None)

    fields = {
        "statistic": first("statistic"),
        "p": first("pvalue"),
        "estimate": first("estimate", "_estimate", "slope"),
        "se": first("se", "_standard_error", "standard_error", "stderr"),
    }
    interval = first("confidence_interval", "proportion_ci")
    if callable(interval):
        interval = interval(confidence_level=confidence)
        if fields["estimate"] is None:  # a correlation or a proportion
            fields["estimate"] = fields["statistic"]
    if interval is not None:
        fields["lower"], fields["upper"] = interval.low, interval.high
    return fields


def write_numbers(fields):
    line = ""
    for name, value in fields.items():
        if value is None:
            continue
        if name not in FIELDS:  # it is reported as ignored
            line += "\t%s=0" % re.sub(r"\W|^(?=(target|error|warning|fatal|level)$)", "_", str(name))
        elif isinstance(value, str) or is_sequence(value):
            raise TypeError("the value named %s is not a number" % name)
        else:
            line += "\t%s=%r" % (name, float(value))
    return line


def write_result(value, confidence):
    fields = as_mapping(value, confidence)
    if not fields:
        raise TypeError('the function must return a SciPy result or named values, such as {"p": 0.2}')
    if isinstance(value, Mapping):
        targets = {name: as_mapping(part, confidence) for name, part in fields.items()}
        if all(targets.values()):
            return "".join(field("target", name) + write_numbers(part) for name, part in targets.items())
    names = fields.get("target")
    fields = {name: x for name, x in fields.items() if x is not None and name != "target"}
    sizes = {len(x) if is_sequence(x) else None for name, x in fields.items() if name in FIELDS}
    if sizes <= {None}:
        return ("" if names is None else field("target", names)) + write_numbers(fields)
    size = sizes.pop()
    if sizes or names is not None and len(names) != size:
        raise ValueError("the values differ in length; each needs one number for each target")
    columns = {name: list(x) for name, x in fields.items() if name in FIELDS}
    return "".join(
        field("target", name) + write_numbers({key: x[i] for key, x in columns.items()})
        for i, name in enumerate(range(1, size + 1) if names is None else names)
    )
