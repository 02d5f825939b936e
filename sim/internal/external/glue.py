"""Serves the functions of a user's script over the protocol of docs/protocol.md."""

import array
import inspect
import json
import os
import random
import re
import signal
import sys
import traceback
import types
import warnings
from collections.abc import Mapping

try:
    import numpy
except ImportError:
    numpy = None

FIELDS = ("statistic", "p", "estimate", "se", "lower", "upper", "pvalue", "p_value", "stderr")
ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})


def field(key, text):
    return "\t%s=%s" % (key, str(text).translate(ESCAPES))


def describe(error):
    text = str(error)
    return type(error).__name__ + (": " + text if text else "")


class Line:
    """The two pipes, moved to where neither printing nor input() can reach them."""

    def __init__(self):
        header = json.loads(sys.stdin.buffer.readline())
        self.file, self.script = header["file"], sys.stdin.buffer.read(header["bytes"]).decode()
        self.requests, self.replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr

    def reply(self, fields):
        self.replies.write(("\n@simstudy" + fields + "\t\n").encode(errors="replace"))
        self.replies.flush()

    def fatal(self, text):
        self.reply(field("fatal", text))
        os._exit(1)

    def doubles(self, n):
        values = array.array("d")
        values.fromfile(self.requests, n)
        if sys.byteorder == "big":
            values.byteswap()
        return values


class Seeder:
    """Seeds random, numpy.random and the generators that come from default_rng."""

    def __init__(self):
        self.loading, self.lasting = True, []
        if numpy and hasattr(numpy.random, "default_rng"):
            self.default_rng, numpy.random.default_rng = numpy.random.default_rng, self.new_generator
        self.seed([1])  # what the script draws while it loads is the same in every process

    def new_generator(self, seed=None):
        if seed is None:
            self.made += 1
            seed = self.words + [0, self.made]
        generator = self.default_rng(seed)
        if self.loading:
            self.lasting.append(generator)
        return generator

    def seed(self, words):
        self.words, self.made = words, 0
        # The last word differs, or both Mersenne twisters would give the same numbers.
        random.seed(sum(word << 32 * i for i, word in enumerate(words + [1])))
        if numpy:
            numpy.random.seed(words + [2])
        for i, generator in enumerate(self.lasting):
            generator.bit_generator.state = type(generator.bit_generator)(words + [3 + i]).state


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


def write_data(data, _):
    if not hasattr(data, "keys"):
        if not is_sequence(data):
            raise TypeError("the generator must return a dict of columns")
        data = {"y": data}
    line = ""
    for name in data.keys():
        values = data[name].tolist() if hasattr(data[name], "tolist") else data[name]
        if not is_sequence(values):
            raise TypeError('column "%s" must hold a value for each row' % name)
        line += field("column", name)
        if any(isinstance(x, str) for x in values):
            if name != "group":
                raise TypeError('column "%s" must hold numbers; only group may hold text' % name)
            codes = {label: i + 1 for i, label in enumerate(sorted(set(values)))}
            line += "".join(field("label", label) for label in codes)
            values = [codes[x] for x in values]
        line += "\tvalues=" + " ".join(map(repr, map(float, values)))
    return line


def read_columns(line, request):
    """Returns each column of all the data sets, end to end."""
    groups = request["groups"]
    if all(label.isascii() and label.isdigit() and str(int(label)) == label for label in groups):
        groups = [int(label) for label in groups]
    columns = {}
    for name in request["columns"]:
        values = line.doubles(sum(request["rows"]))
        whole = name == "status" and "time" in columns or name == "count" and not columns
        if numpy:
            values = numpy.array(values)
            if name == "group":
                values = numpy.array(groups)[values.astype(int) - 1]
            columns[name] = values.astype(int) if whole else values
        elif name == "group":
            columns[name] = [groups[int(x) - 1] for x in values]
        else:
            columns[name] = list(map(int, values)) if whole else values.tolist()
    return columns


def find_function(line, module, request):
    """Returns the function, its named arguments, and whether it wants a generator."""
    name, args = request["function"], request["args"]
    function = getattr(module, name, None)
    if not callable(function):
        defined = [key for key, x in vars(module).items() if getattr(x, "__module__", None) == module.__name__]
        line.fatal('no function "%s"; the script defines: %s' % (name, ", ".join(defined) or "none"))
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return function, args, False
    applying = request["task"] == "apply"
    if applying and "confidence" in signature.parameters:
        args.setdefault("confidence", request["confidence"])
    wants_rng = "rng" in signature.parameters and "rng" not in args
    try:
        signature.bind(*[None] * applying, **args, **({"rng": None} if wants_rng else {}))
    except TypeError as error:
        line.fatal("%s: %s" % (name, error))
    return function, args, wants_rng


def serve(line, module, seeder, request):
    function, args, wants_rng = find_function(line, module, request)
    seeds = list(map(int, line.doubles(6 * len(request["rows"]))))
    columns = read_columns(line, request)
    write = write_result if request["task"] == "apply" else write_data
    # A function may change its arguments, so each call gets its own lists.
    pristine = json.dumps(args) if any(isinstance(x, (list, dict)) for x in args.values()) else None
    warned, start = {}, 0
    with warnings.catch_warnings():
        warnings.simplefilter("always", append=True)
        warnings.showwarning = lambda message, *_, **__: warned.setdefault(describe(message)) if len(warned) < 10 else None
        for i, rows in enumerate(request["rows"]):
            # Copies are aligned alike whatever the batch, so NumPy sums them alike.
            data = [{name: values[start : start + rows].copy() for name, values in columns.items()}] if columns else []
            start += rows
            seeder.seed(seeds[6 * i : 6 * i + 6])
            if pristine:
                args = json.loads(pristine)
            if wants_rng:
                args["rng"] = numpy.random.default_rng() if numpy else random.Random(random.getrandbits(192))
            warned.clear()
            try:
                fields = write(function(*data, **args), request["confidence"])
            except BaseException as error:
                fields = field("error", describe(error))
            line.reply(fields + "".join(field("warning", text) for text in warned))


def load(line):
    name = os.path.splitext(line.file)[0]
    module = types.ModuleType(name if name not in sys.modules else "simstudy_script")
    module.__file__ = os.path.abspath(line.file)
    sys.modules[module.__name__] = module
    sys.path.insert(0, os.getcwd())
    sys.argv = [line.file]
    try:
        exec(compile(line.script, line.file, "exec"), vars(module))
    except BaseException as error:
        line.fatal("".join(traceback.format_exception(type(error), error, error.__traceback__.tb_next)))
    return module


def main():
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a KeyboardInterrupt would pass for the function's error
    line, seeder = Line(), Seeder()
    module = load(line)
    seeder.loading = False
    line.reply("\tready=1")
    for header in line.requests:
        serve(line, module, seeder, json.loads(header))


main()
