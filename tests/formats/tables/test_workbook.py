import datetime
import io
import struct
import zipfile

import pytest
from openpyxl import Workbook

from hrnplatform.analysis.obstacles import obstacles
from hrnplatform.formats.template import template_workbook


def workbook(edit=None, **sheets):
    book = Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    file = io.BytesIO()
    book.save(file)
    return {"book.xlsx": file.getvalue()}


def test_the_template_imports_as_it_stands(files):
    network = files.network({"t.xlsx": template_workbook()})
    assert (len(network.sites), len(network.links), len(network.demands)) == (11, 15, 8)
    assert obstacles(network) == []


def test_a_gnpy_workbook(files):
    above = [["A note"], [], [], [None, None, "east", None, "west"]]
    book = workbook(
        Nodes=[
            [],
            [],
            [],
            [],
            ["City", "Latitude", "Longitude", "Type"],
            ["P", 1, 1, "ROADM"],
            ["Q", 1, 2, "ILA"],
        ],
        Links=[
            *above,
            ["Node A", "Node Z", "Distance (km)", "Cable id", "Distance (km)"],
            ["P", "Q", 120, "F1", 121],
        ],
        Eqpt=[*above, ["Node A", "Node Z", "amp type"], ["P", "Q", "low gain"]],
        Service=[*above, ["route id", "Source", "Destination", "path bandwidth"], [0, "Q", "P", 100]],
    )
    network, notes = files.read(book)
    assert [(x.a, x.b, x.length) for x in network.links] == [("P", "Q", 120)]
    assert network.demands == (("P", "Q", 100),)
    assert "book.xlsx: left out the sheet 'Eqpt'." in notes


def test_cells_are_read_as_they_show(files):
    def pad(book):
        book["Sheet1"]["B3"].number_format = "000"

    rows = [
        ["Title"],
        [None, "id", "x", "y", "opened"],
        [None, 7, 0, 0, datetime.date(2020, 5, 1)],
        [None, 7.0, "1,5", 2],
    ]
    first, second = files.network(workbook(pad, Sheet1=rows, Staff=[["Name"], ["Somebody"]])).sites
    assert (first.id, first.properties, second.id, second.x) == ("007", {"opened": "2020-05-01"}, "7", 1.5)


def test_errors_name_the_sheet_and_row(files):
    book = workbook(
        Sites=[["id", "x", "y"], ["Alpha", 0, 0], ["Beta", 1, "#DIV/0!"]],
        Links=[["a", "b", "cost"], [], ["Alpha", "Betta", 1], ["Alpha", "Beta", "=C3*2"]],
        Demands=[["who", "whom"], ["Alpha", "Beta"]],
    )
    problems = "\n".join(files.problems(book))
    assert "book.xlsx, sheet Sites, row 3: y is '#DIV/0!', not a number" in problems
    assert "sheet Links, row 3: link names the unknown site 'Betta'; did you mean 'Beta'?" in problems
    assert "sheet Links, row 4: cost is the formula '=C3*2' with no saved result" in problems
    assert "sheet Demands: found no known format and no header" in problems


def test_a_hidden_sheet_is_left_out_with_a_note(files):
    def hide(book):
        book["Old"].sheet_state = "hidden"

    network, notes = files.read(
        workbook(hide, Old=[["id", "x", "y"], ["A", 0, 0]], New=[["id", "x", "y"], ["B", 0, 0]])
    )
    assert list(network.index) == ["B"] and "hidden sheet 'Old'" in notes[0]


def old_workbook(rows):
    """A one-sheet .xls file: BIFF8 records in the smallest compound document."""

    def record(code, data=b""):
        return struct.pack("<HH", code, len(data)) + data

    def begin(kind):
        return record(0x809, struct.pack("<4H2I", 0x600, kind, 0, 1997, 0, 6))

    def cell(r, c, value):
        if isinstance(value, str):
            return record(0x204, struct.pack("<4HB", r, c, 0, len(value), 0) + value.encode("latin-1"))
        return record(0x203, struct.pack("<3Hd", r, c, 0, value))

    def entry(name, kind, child, start, size):
        label = (name + "\0").encode("utf-16-le")
        return struct.pack("<64sHBB3i36xiI4x", label, len(label), kind, 1, -1, -1, child, start, size)

    font = record(0x31, struct.pack("<5H4B2B", 200, 0, 0x7FFF, 400, 0, 0, 0, 0, 0, 1, 0) + b"A")
    head = begin(5) + font + record(0xE0, bytes(20))
    head += record(0x85, struct.pack("<I4B", len(head) + 21, 0, 0, 5, 0) + b"Sites") + record(0xA)
    cells = b"".join(cell(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row))
    stream = (head + begin(0x10) + cells + record(0xA)).ljust(4096, b"\0")
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H10x9i", 0x3E, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    chain = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    folder = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    return header.ljust(512, b"\xff") + chain.ljust(512, b"\xff") + folder.ljust(512, b"\0") + stream


def test_an_old_workbook(files):
    network = files.network({"b.xls": old_workbook([["id", "x", "y"], ["Évora", 1.5, 2], [12, 3, 4]])})
    assert [(s.id, s.x) for s in network.sites] == [("Évora", 1.5), ("12", 3)]


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def rewritten(book, *changes):
    with zipfile.ZipFile(io.BytesIO(book["book.xlsx"])) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in changes:
        assert any(old in text for text in parts.values())
        parts = {name: text.replace(old, new) for name, text in parts.items()}
    return {"book.xlsx": zipped(parts)}


USUAL, STRICT = "http://schemas.openxmlformats.org", "http://purl.oclc.org/ooxml"


@pytest.mark.parametrize(
    "changes",
    [
        [
            (f"{USUAL}/spreadsheetml/2006/main", f"{STRICT}/spreadsheetml/main"),
            (f"{USUAL}/officeDocument/2006/relationships", f"{STRICT}/officeDocument/relationships"),
        ],
        [("</fills>", "<fill/></fills>")],
        [("</fonts>", '<font><family val="34"/><color rgb="red"/></font></fonts>')],
        [(">Mill<", ">Mill_x000D_\n<"), (">id<", ">id_x000D_<")],
    ],
    ids=["strict", "empty fill", "odd font", "carriage return"],
)
def test_workbooks_as_other_programs_save_them(files, changes):
    def pad(book):
        book["Sites"]["A3"].number_format = "000"

    book = workbook(pad, Sites=[["id", "x", "y"], ["Mill", 1, 2], [7, 3, 4]])
    assert [(s.id, s.x) for s in files.network(rewritten(book, *changes)).sites] == [("Mill", 1), ("007", 3)]


def test_a_merged_cell_counts_in_every_row_that_holds_something(files):
    def merge(book):
        for cells in "A1:C1", "A3:A4", "C3:C4", "A5:A6", "B5:B6", "C5:C6":
            book["Links"].merge_cells(cells)

    rows = [["Links"], ["from", "to", "km"], ["P", "Q", 5], [None, "R"], ["Q", "R", 7]]
    network, notes = files.read(workbook(merge, Links=rows))
    assert [(x.a, x.b, x.length) for x in network.links] == [("P", "Q", 5), ("P", "R", 5), ("Q", "R", 7)]
    assert "merged cells, in the rows 4." in notes[0]


def test_a_matrix_goes_by_its_sheet_then_its_title_then_its_file(files):
    def holds(file, sheet, *title):
        (content,) = workbook(
            **{sheet: [list(title), [None, "P", "Q"], ["P", 0, 900], ["Q", 900, 0]]}
        ).values()
        network, notes = files.read({file: content})
        return [x.length for x in network.links], len(network.demands), "Nothing says" in "".join(notes)

    assert holds("distances.xlsx", "Sheet1") == ([900], 0, False)
    assert holds("traffic.xlsx", "Sheet1", "Distance between sites in metres") == ([0.9], 0, False)
    assert holds("distances.xlsx", "Traffic", "Long distance") == ([], 1, False)
    assert holds("fibre.xlsx", "Sheet1") == ([], 1, True)


def ods(*rows):
    def cell(value):
        if isinstance(value, str):
            return (
                value if value[0] == "<" else f"<table:table-cell><text:p>{value}</text:p></table:table-cell>"
            )
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    blank = '<table:table-cell table:number-columns-repeated="16384"/>'
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}{blank}</table:table-row>" for row in rows)
    rest = f'<table:table-row table:number-rows-repeated="1048000">{blank}</table:table-row>'
    table = f'<table:table table:name="Sheet1">{body}{rest}</table:table>'
    return {"b.ods": zipped({"content.xml": f"<d><office:spreadsheet>{table}</office:spreadsheet></d>"})}


def test_an_opendocument_spreadsheet(files):
    def number(value, shown="", more=""):
        typed = f'office:value-type="float" office:value="{value}" {more}'
        return f"<table:table-cell {typed}><text:p>{shown}</text:p></table:table-cell>"

    rows = [
        ["id", "x", "y"],
        ["Old<text:s/><text:span>Mill</text:span> Lane", number(2, more='table:number-columns-repeated="2"')],
        [number(7, "007"), number(1.25, "1,3", 'table:number-rows-spanned="2"'), 3],
        ["Quay", "<table:covered-table-cell/>", 4],
    ]
    sites = files.network(ods(*rows)).sites
    assert [(s.id, s.x, s.y) for s in sites] == [("Old Mill Lane", 2, 2), ("007", 1.25, 3), ("Quay", 1.25, 4)]
    (problem,) = files.problems(ods(*rows, ["Weir", number(0, "#DIV/0!"), 1]))
    assert problem == "b.ods, sheet Sheet1, row 5: x is '#DIV/0!', not a number"
