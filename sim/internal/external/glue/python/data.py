"""Data sets, on their way from a generator and to a method."""

import datetime

ROLES = ("y", "time", "status", "count")
SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86400, "weeks": 604800}
EPOCH = datetime.datetime(1970, 1, 1)


def label_of(level):
    return str(int(level)) if isinstance(level, float) and level.is_integer() else str(level)


def type_of(values):
    """Returns the protocol's name for the type of some values, which is empty for plain numbers."""
    kinds = {type(x) for x in values if not is_missing(x)}
    for name, *wanted in (("logical", bool, getattr(numpy, "bool_", bool)), ("integer", int, getattr(numpy, "integer", int)),
                          ("datetime", datetime.datetime), ("date", datetime.date), ("duration secs", datetime.timedelta)):
        if kinds and all(issubclass(kind, tuple(wanted)) for kind in kinds):
            return name
    return "text" if any(issubclass(kind, str) for kind in kinds) else ""


def number_of(x):
    """Counts dates in days since 1970, and times in seconds."""
    if isinstance(x, datetime.datetime):
        return x.timestamp() if x.tzinfo else (x - EPOCH).total_seconds()
    if isinstance(x, datetime.date):
        return (x - EPOCH.date()).days
    return x.total_seconds() if isinstance(x, datetime.timedelta) else x


def describe_column(name, column):
    """Returns the type of a column, its levels or None, and its values as numbers."""
    dtype = getattr(column, "dtype", None)
    if numpy and isinstance(dtype, numpy.dtype) and dtype.kind in "fiub":
        return {"f": "", "b": "logical"}.get(dtype.kind, "integer"), None, column.tolist()
    if numpy and isinstance(dtype, numpy.dtype) and dtype.kind in "Mm":
        days, dated = numpy.datetime_data(dtype)[0] in "YMWD", dtype.kind == "M"
        spans = numpy.asarray(column) - numpy.datetime64(0, "D") if dated else numpy.asarray(column)
        kind = ("datetime", "date")[days] if dated else ("duration secs", "duration days")[days]
        return kind, None, (spans / numpy.timedelta64(1, "D" if days else "s")).tolist()
    values = column.tolist() if hasattr(column, "tolist") else column
    kind, levels = type_of(values), None if name in ROLES else getattr(dtype, "categories", None)
    if levels is not None:
        of = type_of(levels) or ("numbers" if levels.dtype.kind == "f" else "")
        of = "" if name == "group" and of == "text" else of
        kind = ("ordered " if dtype.ordered else "factor ") + of
    elif kind == "text":
        levels = sorted({x for x in values if not is_missing(x)}, key=str)
    elif getattr(dtype, "tz", None):
        kind = "datetime %s" % dtype.tz
    codes = None if levels is None else {level: i + 1 for i, level in enumerate(levels)}
    return kind, codes, ["nan" if is_missing(x) else codes[x] if codes else number_of(x) for x in values]


def write_data(data, _):
    if not hasattr(data, "keys") or is_series(data):
        if not is_sequence(data):
            raise TypeError("the generator must return a dict of columns or a data frame")
        data = {"y": data}
    line = ""
    for name in data.keys():
        if not is_sequence(data[name]):
            raise TypeError('column "%s" must hold a value for each row' % name)
        kind, levels, values = describe_column(name, data[name])
        line += field("column", name) + (field("type", kind) if kind else "")
        line += "".join(field("label", label_of(level)) for level in levels or ())
        line += "\tvalues=" + " ".join(map(repr, map(float, values)))
    return line


def typed_levels(labels, kind, detail):
    """Returns the labels of a factor as the values that they stand for."""
    if "text" in (kind, detail):
        return labels
    if "logical" in (kind, detail):
        return [label in ("1", "True") for label in labels]
    if detail == "numbers":
        return list(map(float, labels))
    if detail == "integer" or all(label.isascii() and label.isdigit() and str(int(label)) == label for label in labels):
        return list(map(int, labels))
    return labels


class Column:
    """One column of all the data sets of a request, end to end."""

    def __init__(self, values, levels, given, is_group):
        self.kind, _, self.detail = given.partition(" ")
        if is_group and self.kind == "text":  # the groups are a factor in any case
            self.kind = ""
        self.levels = levels and typed_levels(levels, self.kind, self.detail)
        self.exact = {"integer": int, "logical": bool}.get(self.kind)
        self.numbers = numpy.array(values) if numpy else values.tolist()
        # A data set with a missing value gets other types, which must not spread to the rest of the request.
        self.values = self.convert(self.numbers) if self.is_regular(self.numbers) else None

    def is_regular(self, numbers):
        if not (self.levels or self.exact):
            return True
        return bool((numbers == numpy.floor(numbers)).all()) if numpy else all(x.is_integer() for x in numbers)

    def convert(self, numbers):
        if self.levels:
            return numpy.array(self.levels)[numbers.astype(int) - 1] if numpy else [self.levels[int(x) - 1] for x in numbers]
        if self.exact:
            return numbers.astype(self.exact) if numpy else list(map(self.exact, numbers))
        return self.times(numbers) if self.kind in ("date", "datetime", "duration") else numbers

    def times(self, numbers):
        unit = SECONDS["days"] if self.kind == "date" else SECONDS.get(self.detail, 1)
        if not numpy:
            start = {"date": EPOCH.date(), "datetime": EPOCH, "duration": datetime.timedelta()}[self.kind]
            return [start + datetime.timedelta(seconds=x * unit) if x == x else None for x in numbers]
        code = "m8" if self.kind == "duration" else "M8"
        if self.kind == "date" or self.detail == "days" and not (numpy.nan_to_num(numbers) % 1).any():
            return numpy.floor(numbers).astype(code + "[D]")
        return numpy.round(numbers * unit * 1e6).astype(code + "[us]")

    def rows(self, start, end):
        # Copies are aligned alike whatever the batch, so NumPy sums them alike.
        if self.values is not None:
            return self.values[start:end].copy()
        numbers = self.numbers[start:end].copy()
        if self.is_regular(numbers):
            return self.convert(numbers)
        if not self.levels:
            return numbers
        text = isinstance(self.levels[0], str)
        labels = [self.levels[int(x) - 1] if x == x else None if text else float("nan") for x in numbers]
        return numpy.array(labels, object if text else float) if numpy else labels

    def frame_rows(self, start, end, pandas):
        if self.levels and self.kind not in ("text", "logical"):
            codes = numpy.nan_to_num(self.numbers[start:end]).astype(int) - 1
            return pandas.Categorical.from_codes(codes, self.levels, self.kind == "ordered")
        rows = self.rows(start, end)
        if self.kind == "logical" and rows.dtype != bool:
            return pandas.array(rows, "boolean")
        if self.kind == "datetime" and self.detail not in ("", "local"):
            return pandas.to_datetime(rows, utc=True).tz_convert(self.detail)
        return rows


def read_columns(line, request):
    columns = {}
    for name in request["columns"]:
        whole = name == "status" and "time" in columns or name == "count" and not columns
        given = request["types"].get(name, "integer" if whole else "")
        columns[name] = Column(line.doubles(sum(request["rows"])), request["levels"].get(name), given, name == "group")
    return columns


def data_set(columns, start, end, pandas):
    """Returns some rows as a dict of columns, or as a data frame if pandas is given."""
    if pandas:
        return pandas.DataFrame({name: column.frame_rows(start, end, pandas) for name, column in columns.items()})
    return {name: column.rows(start, end) for name, column in columns.items()}
