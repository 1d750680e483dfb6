"""Encodings, separators, workbooks, and files that are not tables at all."""

import random
import zipfile
from datetime import date

import pytest
import xlsxwriter

from serialss.planning.reading import InputError, limits, read_history, read_line

TEXT = "week,sku,qty\n1,{name},5\n2,{name},7\n"
SALES = [["date", "sku", "qty"], *([date(2024, m, 1), "A", m + 0.125] for m in (1, 2, 3))]
LINE = [["stage", "interval", "lead_time", "holding_cost"], [1, 1, 1, 1.0], [2, 2, 1, 0.5]]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((e, "Café 門") for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        ("cp1252", "Größe à 5 €"),
        ("cp1251", "Петля дверная"),
        ("gbk", "不锈钢铰链"),
        ("cp932", "ステンレス蝶番"),
        ("cp949", "스테인리스 경첩"),
    ],
)
def test_encodings(write, encoding, name):
    found = read_history(write(TEXT.format(name=name), encoding))
    assert list(found.series) == [name]
    assert ("--encoding" in " ".join(found.notes)) == (not encoding.startswith("utf"))


def test_the_encoding_option(write):
    path = write(TEXT.format(name="Łożysko"), "cp1250")
    assert list(read_history(path, encoding="cp1250").series) == ["Łożysko"]
    with pytest.raises(InputError, match=r"row 2.*not valid in utf-8"):
        read_history(path, encoding="utf-8")
    with pytest.raises(InputError, match="not a known encoding"):
        read_history(path, encoding="klingon")


def test_chinese_that_is_valid_korean_is_shown_both_ways(write):
    found = read_history(write(TEXT.format(name="齿轮"), "gbk"))
    assert '--encoding gbk gives "齿轮"' in " ".join(found.notes)


def test_one_name_stored_two_ways_is_one_product(demand):
    text = "week,sku,qty\n1,Café,5\n2,Cafe\u0301\x00,7\n3,Café,1\n4,Café,2\n".encode()
    assert demand(text + b"5,Caf\xe9,3") == {"Café": [5, 7, 1, 2, 3]}


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", "])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_separators_and_line_ends(demand, separator, end):
    text = TEXT.replace(",", separator).replace("\n", end).format(name='"A; 5"", long"')
    assert demand(text) == {'A; 5", long': [5, 7]}


def test_a_declared_separator(demand):
    assert demand("sep=;\nweek;qty\n1;5,5\n2;7,5") == {"qty": [5.5, 7.5]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b" \n,,\n", "is empty"),
        (b"date,qty\n", "no rows of data"),
        (random.Random(0).randbytes(5000), "not a text file"),
        (b"\0" * 500, "is empty"),
        (b"%PDF-1.7\n1 0 obj", "not a text file"),
        (b"<html><table></table></html>", "markup"),
        (b"PK\x03\x04 cut short", "damaged workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old XLS"),
        (b'week,sku,qty\n1,"A,5\n2,A,7\n', "row 2.*quotation mark"),
    ],
    ids=range(10),
)
@pytest.mark.parametrize("reader", [read_history, read_line])
def test_files_that_hold_no_table(write, reader, content, message):
    with pytest.raises(InputError, match=rf"data\.csv.*{message}"):
        reader(write(content))


def test_paths_that_are_not_files(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(InputError, match="cannot be read"):
            read_history(str(path))


def test_a_workbooks_dates_and_numbers_are_never_in_doubt(workbook):
    series = read_history(workbook(Sheet=SALES)).series["A"]
    assert series.values.tolist() == [1.125, 2.125, 3.125]
    assert series.labels == ("2024-01", "2024-02", "2024-03")


@pytest.mark.parametrize("cell", [("=1/0", "#DIV/0!"), ("=NA()", "#N/A"), ("=B2", ""), True])
def test_a_workbooks_errors_are_not_blanks(workbook, cell):
    rows = [["sku", "W1", "W2", "W3"], ["A", 1, ("=1+1", 2), 3], ["B", 1, cell, 3]]
    found = read_history(workbook(Sheet=rows))
    assert found.series["A"].values.tolist() == [1, 2, 3]
    assert 'row 3, column "W2"' in found.failures["B"]


def test_each_reader_finds_its_sheet(workbook):
    prices = [["sku", "unit price"], ["1", 2], ["2", 3], ["3", 4]]
    path = workbook(Notes=[["All plants"], ["Draft"]], Empty=[], First=LINE, Second=SALES, P=prices)
    assert 'Read sheet "Second"' in " ".join(read_history(path).notes)
    assert read_line(path).for_product("A").intervals == (1, 2)


def test_two_likely_sheets_need_the_option(workbook):
    path = workbook(North=SALES, South=[*SALES, [date(2024, 4, 1), "A", 9]])
    with pytest.raises(InputError, match='--sheet "North"'):
        read_history(path)
    for sheet in ("south", 2, "2"):
        assert read_history(path, sheet=sheet).series["A"].values[-1] == 9
    with pytest.raises(InputError, match="one of: North, South"):
        read_history(path, sheet="West")


def test_a_file_beyond_the_limit(write, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="more than the limit"):
        read_history(write("qty\n" + "1\n" * 1000))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("week,qty\n" + "1,1\n" * 600, "more than the limit of 1,000 cells"),
        ("week,qty\n" + "1,1\n" * 50 + "," * 50, "52 by 51 rows by columns"),
        ("week,sku,qty\n1,A,1\n900,B,1", "2 by 900 products by periods"),
    ],
    ids=range(3),
)
def test_too_many_cells(history, monkeypatch, text, message):
    monkeypatch.setattr(limits, "MAX_CELLS", 1000)
    with pytest.raises(InputError, match=message):
        history(text)


def test_a_small_workbook_that_unpacks_beyond_the_limit(workbook, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1_000_000)
    path = workbook(Sheet=SALES)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 2_000_000)
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
        read_history(path)


def test_a_stray_cell_in_a_sheets_far_corner(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["qty", 1, 2])
        sheet.write("XFD1048576", 3)
    with pytest.raises(InputError, match="1,048,576 by 16,384"):
        read_history(tmp_path / "far.xlsx")


def test_damaged_text_is_read_or_refused_but_never_crashes(write):
    chance = random.Random(0)
    pieces = [*',;"\n-/.0(', "", "Total", "2024", "W1", "date", "qty", "Jan", "99999999999", "²"]
    samples = [
        (
            read_history,
            "date,sku,qty,forecast\n2024-01-01,A,5,4\n2024-01-08,A,7,6\n2024-01-08,B,1,",
        ),
        (read_history, "sku,year,Jan,Feb,Mar\nA,2023,1,2,3\nB,2024,4,5,6"),
        (read_history, "week,A,B\n51,1,2\n52,3,4\n1,5,6"),
        (read_line, "stage,interval,lead_time,holding_cost,quantity_per\n1,1,1,1,\n2,2,0,.5,2"),
    ]
    outcomes = set()
    for reader, text in samples * 100:
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(text))
            text = text[:at] + chance.choice(pieces) + text[at + chance.randrange(4) :]
        try:
            reader(write(text))
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
