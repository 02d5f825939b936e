"""Describes what a method returns, as a tree of names and numbers.

What the names mean is decided by simstudy, by the same rules for every
language. reply.go explains the signs that begin the keys.
"""

import functools
from collections.abc import Mapping

NAME_ESCAPES = {**ESCAPES, ord("="): "\\q"}
TARGET_NAMES = ("target", "term")
USUAL_NAMES = ("statistic", "p", "estimate", "se", "lower", "upper", "pvalue", "p_value", "stderr")
FLOATS = (float, numpy.float64) if numpy else (float,)


@functools.lru_cache(maxsize=10000, typed=True)
def key(sign, name):
    return "\t%s%s=" % (sign, str(name).translate(NAME_ESCAPES))


def is_sequence(value):
    return hasattr(value, "__len__") and not isinstance(value, (str, Mapping)) and getattr(value, "ndim", 1) > 0


def is_frame(value):
    return hasattr(value, "columns") and hasattr(value, "index")


def is_series(value):
    return hasattr(value, "iloc") and not is_frame(value)


def is_missing(value):
    return value is None or type(value).__name__ in ("NAType", "NaTType") or isinstance(value, float) and value != value


class Labelled:
    """A vector whose elements have names, which may repeat."""

    def __init__(self, names, values):
        self.pairs = list(zip(names, values))


def members_of(value, confidence):
    """Returns the pairs of a name and a member in a dict, table, fit or other object, or None."""
    if isinstance(value, Mapping):
        return value.items()
    if is_frame(value):
        # In a table of anova_lm, the row of the residuals or of the smallest model holds no test.
        for name in ("PR(>F)", "Pr(>F)"):
            if name in value.columns and value[name].notna().any():
                value = value[value[name].notna()]
        named = any(name in TARGET_NAMES for name in value.columns)
        return [(name, list(column) if named else Labelled(value.index, column)) for name, column in value.items()]
    if is_series(value):
        return None
    fields = fit_fields(value, confidence)
    if fields is not None:
        return fields.items()
    if hasattr(value, "_fields") and isinstance(value, tuple):
        return list(zip(value._fields, value))
    if hasattr(value, "to_dict"):
        return value.to_dict().items()
    if is_sequence(value) or callable(value):
        return None
    names = [*getattr(value, "__dict__", ()), *getattr(value, "__slots__", ()), *USUAL_NAMES]
    names = [name for name in dict.fromkeys(names) if not name.startswith("_") and hasattr(value, name)]
    return [(name, getattr(value, name)) for name in names] or None


def elements_of(value):
    """Returns the pairs of a name and an element in a vector, or None."""
    if isinstance(value, Labelled):
        return value.pairs
    if is_series(value) and type(value.index).__name__ != "RangeIndex":
        return list(value.items())
    if not is_sequence(value):
        return None
    if getattr(value, "ndim", 1) == 2 and 1 in value.shape:
        value = numpy.ravel(numpy.asarray(value))
    return [("", x) for x in (value.tolist() if hasattr(value, "tolist") else value)]


def write_part(name, value, confidence, depth):
    if type(value) in FLOATS and name not in TARGET_NAMES:
        return key(":", name) + float.__repr__(value)
    if name in TARGET_NAMES and not isinstance(value, Mapping):
        if not is_sequence(value):
            value = str(value)
        elif not hasattr(value, "pvalue"):
            value = [str(x) for x in value]
    if isinstance(value, str):
        return key('"', name) + value.translate(ESCAPES)
    if is_missing(value):
        return key(":", name) + "nan"
    if hasattr(value, "__float__") and not is_sequence(value):
        try:
            return key(":", name) + repr(float(value))
        except (TypeError, ValueError):
            return key("?", name)
    if depth > 3:
        return key("?", name)
    members = None if isinstance(value, Labelled) else members_of(value, confidence)
    if members is not None:
        return key("{", name) + write_members(members, confidence, depth + 1) + "\t]="
    elements = elements_of(value)
    if elements is None:
        return key("?", name)
    return key("[", name) + "".join(write_part(*pair, confidence, depth + 1) for pair in elements) + "\t]="


def write_members(members, confidence, depth):
    line, lone = "", None
    for name, value in members:
        if type(value) in FLOATS and name not in TARGET_NAMES:
            line += key(":", name) + float.__repr__(value)
        elif value is not None:
            if lone is None:
                lone = any(name in USUAL_NAMES and isinstance(x, (int, float)) for name, x in members)
            # What comes beside the fields, such as the whole fit or its residuals, is only named.
            if lone and (hasattr(value, "params") or is_sequence(value) and len(value) > 2):
                line += key("?", name)
            else:
                line += write_part(name, value, confidence, depth)
    return line


def write_result(value, confidence):
    """Writes the parts of a whole result."""
    members = value.items() if type(value) is dict else members_of(value, confidence)
    if members:
        return write_members(members, confidence, 0)
    elements = elements_of(value)
    if elements and any(name != "" or members_of(x, confidence) for name, x in elements):
        return "".join(write_part(*pair, confidence, 1) for pair in elements)
    raise TypeError('the function must return a test, a fitted model or named values, such as {"p": 0.2}; it returned '
                    + ("None" if value is None else "an object of class " + type(value).__name__))
