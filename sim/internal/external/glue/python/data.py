"""Data sets, on their way from a generator and to a method."""

ROLES = ("y", "time", "status", "count")


def label_of(level):
    return str(int(level)) if isinstance(level, float) and level.is_integer() else str(level)


def write_data(data, _):
    if not hasattr(data, "keys") or is_series(data):
        if not is_sequence(data):
            raise TypeError("the generator must return a dict of columns or a data frame")
        data = {"y": data}
    line = ""
    for name in data.keys():
        column = data[name]
        values = column.tolist() if hasattr(column, "tolist") else column
        if not is_sequence(values):
            raise TypeError('column "%s" must hold a value for each row' % name)
        line += field("column", name)
        dtype = getattr(column, "dtype", None)
        levels = None if name in ROLES else getattr(dtype, "categories", None)
        if not (numpy and type(column) is numpy.ndarray and dtype.kind in "fiub"):
            if levels is None and any(isinstance(x, str) for x in values):
                levels = sorted({x for x in values if not is_missing(x)}, key=str)
            if levels is not None:
                codes = {level: i + 1 for i, level in enumerate(levels)}
                line += "".join(field("label", label_of(level)) for level in codes)
            values = ["nan" if is_missing(x) else x if levels is None else codes[x] for x in values]
        line += "\tvalues=" + " ".join(map(repr, map(float, values)))
    return line


class Column:
    """One column of all the data sets of a request, end to end."""

    def __init__(self, values, levels, whole):
        if levels and all(label.isascii() and label.isdigit() and str(int(label)) == label for label in levels):
            levels = [int(label) for label in levels]
        self.levels, self.whole = levels, whole
        self.numbers = numpy.array(values) if numpy else values.tolist()
        # A data set with a missing value gets other types, which must not spread to the rest of the request.
        self.values = self.convert(self.numbers) if self.is_regular(self.numbers) else None

    def is_regular(self, numbers):
        if not (self.levels or self.whole):
            return True
        return bool((numbers == numpy.floor(numbers)).all()) if numpy else all(x.is_integer() for x in numbers)

    def convert(self, numbers):
        if self.levels:
            return numpy.array(self.levels)[numbers.astype(int) - 1] if numpy else [self.levels[int(x) - 1] for x in numbers]
        if self.whole:
            return numbers.astype(int) if numpy else list(map(int, numbers))
        return numbers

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
        if not self.levels:
            return self.rows(start, end)
        return pandas.Categorical.from_codes(numpy.nan_to_num(self.numbers[start:end]).astype(int) - 1, self.levels)


def read_columns(line, request):
    columns = {}
    for name in request["columns"]:
        whole = name == "status" and "time" in columns or name == "count" and not columns
        columns[name] = Column(line.doubles(sum(request["rows"])), request["levels"].get(name), whole)
    return columns


def data_set(columns, start, end, pandas):
    """Returns some rows as a dict of columns, or as a data frame if pandas is given."""
    if pandas:
        return pandas.DataFrame({name: column.frame_rows(start, end, pandas) for name, column in columns.items()})
    return {name: column.rows(start, end) for name, column in columns.items()}
