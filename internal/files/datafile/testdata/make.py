"""Writes book.xlsx with openpyxl, and trial.dta with pandas."""
import datetime
import zipfile

import openpyxl
import pandas

book = openpyxl.Workbook()
book.active.title, book.active.sheet_state = "Hidden", "hidden"
book.active.append(["secret"])
sheet = book.create_sheet("Trial")
for row in [
    ["Our trial of 2024"],
    [],
    ["arm", "y", "share", "day", "done", "took", "twice"],
    ["old", 1.234, 0.05, datetime.date(2024, 2, 29), True, datetime.timedelta(hours=36), "=2*B4"],
    [None, 987, 0.125, datetime.datetime(2024, 3, 1, 12, 30), False, datetime.time(0, 5), "=1/0"],
    ['"new"\nline', 1 / 3, "#N/A"],
]:
    sheet.append(row)
sheet.merge_cells("A1:G1")
sheet.merge_cells("A4:A5")
for row in (4, 5, 6):
    sheet.cell(row, 2).number_format = '#,##0.0 "days"'
    sheet.cell(row, 3).number_format = "0%"
for name, rows in {
    "Counts": [["cell", "count"], ["a", 12], ["b", 15], ["c", 9], ["d", 14], [None, "=SUM(B2:B5)"]],
    "Not computed": [["y"], [1], ["=A2+1"]],
}.items():
    sheet = book.create_sheet(name)
    for row in rows:
        sheet.append(row)
book.active = 2
book.save("book.xlsx")

# openpyxl computes nothing, so the values that Excel would store are put in.
stored = {
    b"<f>2*B4</f><v></v>": b"<f>2*B4</f><v>2.468</v>",
    b"><f>1/0</f><v></v>": b' t="e"><f>1/0</f><v>#DIV/0!</v>',
    b"<f>SUM(B2:B5)</f><v></v>": b"<f>SUM(B2:B5)</f><v>50</v>",
}
with zipfile.ZipFile("book.xlsx") as archive:
    parts = {name: archive.read(name) for name in archive.namelist()}
with zipfile.ZipFile("book.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
    for name, text in parts.items():
        text = text.replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
        for old, new in stored.items():
            text = text.replace(old, new)
        archive.writestr(name, text)

pandas.DataFrame({"y": [1.5]}).to_stata("trial.dta")
