"""Fixtures that write small files and read them back."""

import pytest
import xlsxwriter

from serialss.planning.reading import read_history


@pytest.fixture
def write(tmp_path):
    """Save text or bytes as a file."""

    def save(content, encoding="utf-8"):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.fixture
def workbook(tmp_path):
    """Save lists of rows as the sheets of a workbook."""

    def save(**sheets):
        path = tmp_path / "data.xlsx"
        with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy"}) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    for column, cell in enumerate(row):
                        if isinstance(cell, tuple):  # A formula and its saved value.
                            sheet.write_formula(number, column, cell[0], None, cell[1])
                        else:
                            sheet.write(number, column, cell)
        return path

    return save


@pytest.fixture
def history(write):
    """The history in some text."""
    return lambda content, **options: read_history(write(content), **options)


@pytest.fixture
def demand(history):
    """Each product's values in some text, all of which must be readable."""

    def read(content, **options):
        found = history(content, **options)
        assert found.failures == {}
        return {name: series.values.tolist() for name, series in found.series.items()}

    return read
