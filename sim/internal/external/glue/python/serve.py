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
    watch_start()
    module = load(line)
    seeder.loading = False
    watch_packages()
    line.reply("\tready=1")
    for header in line.requests:
        serve(line, module, seeder, json.loads(header))


main()
