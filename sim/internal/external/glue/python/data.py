"""Data sets, on their way from a generator and to a method."""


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
