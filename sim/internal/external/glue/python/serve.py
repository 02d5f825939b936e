"""Loads the script and serves its functions over the protocol of docs/protocol.md."""

import inspect
import json
import os
import random
import signal
import sys
import traceback
import types
import warnings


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


def pandas_for(line, function):
    """Returns the module pandas if the function's first argument is annotated as its DataFrame."""
    try:
        annotation = next(iter(inspect.signature(function).parameters.values())).annotation
    except (TypeError, ValueError, StopIteration):
        return None
    if isinstance(annotation, type):
        annotation = annotation.__module__.partition(".")[0] + "." + annotation.__name__
    if not isinstance(annotation, str) or annotation.strip("'\"") not in ("DataFrame", "pd.DataFrame", "pandas.DataFrame"):
        return None
    try:
        import pandas
    except ImportError as error:
        line.fatal("the function asks for a data frame: " + describe(error))
    return pandas


def write_error(error, with_trace):
    fields = field("error", describe(error))
    if with_trace:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != "<string>"]
        fields += field("trace", "".join(traceback.format_list(frames[-30:])).rstrip())
    return fields


def serve(line, module, seeder, request):
    function, args, wants_rng = find_function(line, module, request)
    count, confidence = len(request["rows"]), request["confidence"]
    seeds = list(map(int, line.doubles(6 * count)))
    columns = read_columns(line, request)
    applying = request["task"] == "apply"
    write, pandas = (write_result, pandas_for(line, function)) if applying else (write_data, None)
    # A function may change its arguments, so each call gets its own lists.
    pristine = json.dumps(args) if any(isinstance(x, (list, dict)) for x in args.values()) else None
    warned, start = {}, 0

    def call(words, start, end):
        data = [data_set(columns, start, end, pandas)] if applying else []
        seeder.seed(words)
        named = json.loads(pristine) if pristine else args
        if wants_rng:
            named["rng"] = numpy.random.default_rng() if numpy else random.Random(random.getrandbits(192))
        warned.clear()
        try:
            return write(function(*data, **named), confidence)
        except BaseException as error:
            return write_error(error, count == 1)

    with warnings.catch_warnings():
        warnings.simplefilter("always", append=True)
        warnings.showwarning = lambda message, *_, **__: warned.setdefault(describe(message)) if len(warned) < 10 else None
        for i, rows in enumerate(request["rows"]):
            replicate = seeds[6 * i : 6 * i + 6], start, start + rows
            start += rows
            fields = call(*replicate)
            # A module that the call imported may have brought a generator, which was not yet seeded.
            while len(sys.modules) != seeder.module_count and seeder.adopt_late():
                fields = call(*replicate)
            if warned:
                fields += "".join(field("warning", text) for text in warned)
            watch_packages()
            line.reply(fields)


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
    AfterImport("scipy.stats._resampling", record_bootstraps)
    watch_start()
    module = load(line)
    seeder.finish_loading()
    watch_packages()
    line.reply("\tready=1")
    for header in line.requests:
        serve(line, module, seeder, json.loads(header))


main()
