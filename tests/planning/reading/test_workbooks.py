"""Workbooks however they were written, long texts, and durations."""

import io
import re
import zipfile

import pytest
import xlsxwriter
import xlwt

from serialss.planning.reading import InputError, read_history
from serialss.planning.reading.tables import Purpose, delimited, open_table
from serialss.planning.reading.values.durations import duration

ROWS = [["week", "qty"], [1, 5], [2, 777], [3, 7]]
CELL = rb'<c r="B3"><v>777</v></c>'


def cells(source):
    return open_table(source, Purpose({}, "--", (), bool), None, None, None).cells.tolist()


def rewritten(path, change):
    copy = io.BytesIO()
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(copy, "w") as new:
        for part in old.namelist():
            new.writestr(part, change(old.read(part)) if "worksheets/" in part else old.read(part))
    return io.BytesIO(copy.getvalue())


def prefixed(xml):
    return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")


@pytest.mark.parametrize(
    "style",
    [
        bytes,
        prefixed,
        lambda xml: xml.replace(b'"', b"'"),
        lambda xml: re.sub(rb' r="\w+"', b"", xml),
    ],
)
@pytest.mark.parametrize(
    "cell",
    [
        b'<c t="e" r="B3">\n <f>1/0</f>\n <v>#DIV/0!</v>\n</c>',
        b'<c r="B3"><f t="shared" si="0"/><v/></c>',
        b'<c r="B3" t="str"><f>B2</f></c>',
    ],
)
def test_an_error_is_no_zero_however_the_xml_is_written(workbook, cell, style):
    source = rewritten(workbook(Sheet=ROWS), lambda xml: style(xml.replace(CELL, cell)))
    with pytest.raises(InputError, match=r"row 3.*not a number"):
        read_history(source)


def test_formulas_that_were_never_calculated_are_warned_of(workbook):
    for saved, warned in ((0, True), (6, False)):
        found = read_history(workbook(Sheet=[*ROWS, [4, ("=B2+1", saved)]]))
        assert any("never have been calculated" in note for note in found.notes) == warned


def test_cells_are_read_as_they_are_shown(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "shown.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, list("abcde"))
        shown = [(0.07, "0.0%"), (25, '0"%"'), (1.5, "[h]:mm"), (5e12, "[h]:mm"), (2**52 + 1, "0")]
        for column, (value, code) in enumerate(shown):
            sheet.write(1, column, value, book.add_format({"num_format": code}))
    assert cells(tmp_path / "shown.xlsx") == [
        ["7%", 25, "36 hours", "1.2e+14 hours", "4503599627370497"]
    ]


def test_a_dated_row_is_no_header_even_if_it_has_more_known_words():
    rows = [["Mon", "2024-01-01", "4", "A", "Shipped"], ["Mon", "2024-01-08", "9", "A", "Shipped"]]
    text = "\n".join(["Weekday,Pvm,Kpl,SKU,Tila", *map(",".join, rows)])
    roles = {"month": {"mon": 0}, "quantity": {"shipped": 0}, "product": {"sku": 0}}
    table = open_table(io.StringIO(text), Purpose(roles, "--", (), bool), None, None, None)
    assert table.cells.tolist() == rows


def test_long_codes_stay_apart(workbook):
    path = workbook(Sheet=[["week", "sku", "qty"], [1, 111, 5], [1, 222, 6]])
    codes = [b"123456789012345678", b"123456789012345679"]
    source = rewritten(path, lambda xml: xml.replace(b"111", codes[0]).replace(b"222", codes[1]))
    assert list(read_history(source).series) == [code.decode() for code in codes]


def test_a_hidden_sheet_is_not_opened(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "hidden.xlsx") as book:
        book.add_worksheet().write_column("A1", ["qty", 1, 2])
        old = book.add_worksheet()
        old.write("XFD1048576", 3)
        old.hide()
    assert read_history(tmp_path / "hidden.xlsx").series["qty"].values.tolist() == [1, 2]


def test_rows_past_a_sheets_limit_are_refused(workbook):
    source = rewritten(
        workbook(Sheet=ROWS), lambda xml: re.sub(rb'( r="[AB]?)4"', rb'\g<1>1048577"', xml)
    )
    with pytest.raises(InputError, match="limit of 1,048,576 rows"):
        read_history(source)


def test_an_old_xls_workbook():
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Sales")
    for column, name in enumerate("abcd"):
        sheet.write(0, column, name)
    sheet.write(1, 0, 5)
    sheet.write(1, 1, 0.25, xlwt.easyxf(num_format_str="0%"))
    sheet.row(1).set_cell_error(2, "#DIV/0!")
    sheet.write(1, 3, xlwt.Formula("A2"))
    book.save(stream)
    expected = [5, "25%", "#DIV/0!", "(a formula with no saved value)"]
    assert cells(io.BytesIO(stream.getvalue())) == [expected]


def test_an_ods_workbook():
    def cell(about, shown=""):
        return f"<table:table-cell {about}><text:p>{shown}</text:p></table:table-cell>"

    rows = [
        "".join(cell('office:value-type="string"', name) for name in "abcde"),
        cell('table:number-columns-repeated="2" office:value-type="float" office:value="5"')
        + cell('office:value-type="percentage" office:value="0.25"')
        + cell('table:formula="of:=1/0" office:value-type="float" office:value="0"', "#DIV/0!")
        + cell('table:formula="of:=1+1"'),
    ]
    spaces = (
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {' '.join(spaces)}><office:body><office:spreadsheet>"
        '<table:table table:name="Sales">'
        + "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
        + "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", content)
    expected = [5, 5, "25%", "#DIV/0!", "(a formula with no saved value)"]
    assert cells(io.BytesIO(stream.getvalue())) == [expected]


@pytest.mark.parametrize(
    "cell", ["x" * 140_000, '"' + "some, words\n" * 12_000 + '"'], ids=["plain", "quoted"]
)
def test_a_cell_past_the_field_limit_gets_its_true_cause(history, cell):
    with pytest.raises(InputError, match=r"row 3: a cell is longer than the limit"):
        history(f"week,qty,note\n1,5,a\n2,6,{cell}\n3,7,b\n")


def test_an_open_quote_in_a_long_file_is_still_blamed(history):
    with pytest.raises(InputError, match=r"row 2.*quotation mark"):
        history('week,qty\n1,"5\n' + "2,6\n" * 40_000)


@pytest.mark.parametrize(
    "row",
    [
        "3,A,7",
        "3, A ,7 ",
        '3,"A, B",7',
        '3,"A\nB",7',
        "3,Ä  b,7",
        "",
        "3,A",
        '3,="007",7',
        "3,A,7,,",
    ],
)
def test_the_quick_way_through_long_texts_agrees_with_the_plain_one(monkeypatch, row):
    text = "Title\nweek,sku,qty\n" + "1,A,5\n" * 400 + f"{row}\n2,A,6"
    plain = cells(io.StringIO(text))
    monkeypatch.setattr(delimited, "_MANY_ROWS", 10)
    assert cells(io.StringIO(text)) == plain


@pytest.mark.parametrize(
    ("cell", "days"),
    [
        ("3 days", 3),
        ("2 wk", 14),
        ("1,5 Wochen", 10.5),
        ("36:00", 1.5),
        ("1 week 2 days", 9),
        ("5 working days", 7),
    ],
)
def test_durations(cell, days):
    assert duration(cell).days == pytest.approx(days)
    assert duration(cell + " or so") is None


@pytest.mark.parametrize("code", ["yyyy-mm-dd", "[h]:mm", "h:mm"])
@pytest.mark.parametrize("number", [-1e13, 5e9, -1e300])
def test_an_absurd_number_shown_as_a_time_spoils_only_its_cell(capfd, code, number):
    new, old, rows = io.BytesIO(), io.BytesIO(), [["week", "qty", "note"], [1, 5], [2, 7]]
    with xlsxwriter.Workbook(new) as book:
        book.add_worksheet().write(1, 2, number, book.add_format({"num_format": code}))
        legacy = xlwt.Workbook()
        legacy.add_sheet("Sales").write(1, 2, number, xlwt.easyxf(num_format_str=code))
        for sheet in (book.worksheets()[0], legacy.get_sheet(0)):
            for row, column in [(r, c) for r in range(3) for c in range(len(rows[r]))]:
                sheet.write(row, column, rows[row][column])
        legacy.save(old)
    indented = rewritten(new, lambda xml: xml.replace(b"<v>", b"\n  <v>"))
    for stream in (new, old, indented, rewritten(new, prefixed)):
        found = read_history(io.BytesIO(stream.getvalue()))
        assert found.series["qty"].values.tolist() == [5, 7]
    assert capfd.readouterr().err == ""


def test_a_merged_name_holds_for_each_row_and_a_merged_quantity_counts_once(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "merged.xlsx") as book:
        sheet, plain = book.add_worksheet(), book.add_format()
        sheet.merge_range("A1:C1", "Sales by week", plain)
        sheet.write_row("A2", ["week", "sku", "qty"])
        sheet.write_column("A3", [1, 2, 3, 1, 1, 2])
        sheet.merge_range("B3:B5", "A", plain)
        sheet.merge_range("B6:B8", "B", plain)
        sheet.write_column("C3", [4, 5, 6, 0, 0, 2])
        sheet.merge_range("C6:C7", 9, plain)
    series = read_history(tmp_path / "merged.xlsx").series
    assert [it.values.tolist() for it in series.values()] == [[4, 5, 6], [9, 2, 0]]
