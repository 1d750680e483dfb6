"""The spellings of dates and numbers, and the doubts between them."""

from datetime import date, timedelta

import pytest

from serialss.planning.reading import InputError

MONDAYS = [date(2023, 12, 18) + timedelta(7 * n) for n in range(6)]


def dated(dates):
    return "date;qty\n" + "".join(f"{day};{n}\n" for n, day in enumerate(dates, 1))


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d%m%Y", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y"),
        *("%d/%m/%y", "%m/%d/%y", "%y-%m-%d", "%d.%m.%y", "%d-%b-%y", "%d %B %Y", "%b %d, %Y"),
        *("%a %d %b %Y", "%d%b%Y", "%Y-%m-%dT23:30:00-05:00", "%m/%d/%Y 1:05 PM", "w/c %d/%m/%Y"),
        "%Y年%m月%d日",
    ],
)
def test_spellings_of_a_day(history, spelling):
    series = history(dated(day.strftime(spelling) for day in MONDAYS)).series["qty"]
    assert series.labels == tuple(map(str, MONDAYS))


@pytest.mark.parametrize(
    ("dates", "labels"),
    [
        (["45292", "45293"], ("2024-01-01", "2024-01-02")),
        (["Dec-23", "Jan-24"], ("2023-12", "2024-01")),
        (["12/2023", "1/2024"], ("2023-12", "2024-01")),
        (["12.2023", "01.2024"], ("2023-12", "2024-01")),
        (["2023M12", "2024M01"], ("2023-12", "2024-01")),
        (["Februar 2024", "März 2024"], ("2024-02", "2024-03")),
        (["juillet 2024", "août 2024"], ("2024-07", "2024-08")),
        (["2020-W53", "2021-W01"], ("2020-W53", "2021-W01")),
        (["KW 52/2023", "KW 1/2024"], ("2023-W52", "2024-W01")),
        (["Q4 2023", "Q1 2024"], ("2023-Q4", "2024-Q1")),
        (["2024-02-01", "2024-03-01", "2024-04-02"], ("2024-02", "2024-03", "2024-04")),
    ],
)
def test_spellings_of_longer_periods(history, dates, labels):
    assert history(dated(dates)).series["qty"].labels == labels


def test_day_and_month_in_doubt_need_the_option(history):
    text = dated(["01/01/2024", "01/02/2024", "01/03/2024"])
    with pytest.raises(InputError, match=r'row 3: "01/02/2024".*--date-order dmy'):
        history(text)
    assert history(text, date_order="dmy").period == "month"
    assert history(text, date_order="mdy").period == "day"


@pytest.mark.parametrize("spelling", ["01/{month}/{year}", "{month}/01/{year}"])
def test_an_even_rhythm_settles_day_and_month(history, spelling):
    found = history(
        dated(spelling.format(month=m % 12 + 1, year=2023 + m // 12) for m in range(15))
    )
    assert (found.period, len(found.series["qty"].values)) == ("month", 15)
    assert "--date-order" in " ".join(found.notes)


@pytest.mark.parametrize(
    ("dates", "options", "message"),
    [
        (["13/01/2024", "01/14/2024"], {}, "row 2.*row 3.*one way"),
        (["12/01/2024", "13/01/2024"], {"date_order": "mdy"}, "row 3.*month first"),
        (["2024-10-01", "2024-11-01", "2024-12-01", "13/01/2024"], {}, "swapped day and month"),
        (["8-Jan", "15-Jan", "22-Jan", "29-Jan", "5-Feb"], {}, "no year"),
        ([*MONDAYS, "2042-01-29"], {}, "row 8.*Correct its year"),
        (["2024-02-28", "2024-02-29", "2024-02-30"], {}, 'row 4: "2024-02-30"'),
        (["soon", "later"], {}, "--date-column"),
        (["2024-01", "2024-02"], {"period": "week"}, "cannot be split"),
        (MONDAYS, {"period": "day"}, "cannot be split"),
        (["W1", "W2"], {"period": "month"}, "without dates"),
    ],
)
def test_dates_that_would_be_misread(history, dates, options, message):
    with pytest.raises(InputError, match=message):
        history(dated(dates), **options)


def test_closed_days_are_not_periods(history):
    days = [day + timedelta(n) for day in MONDAYS[:3] for n in range(5)]
    found = history(dated(days))
    assert found.series["qty"].labels == tuple(map(str, days))
    assert "Saturdays and Sundays never appear" in " ".join(found.notes)
    assert len(history(dated(days), all_days=True).series["qty"].values) == 19


def test_a_weekly_date_moved_by_a_holiday_stays_in_its_week(demand):
    days = [date(2024, 1, 1) + timedelta(7 * n + (n == 4)) for n in range(10)]
    assert demand(dated(days)) == {"qty": list(range(1, 11))}


@pytest.mark.parametrize(
    "spelling",
    [
        *(
            "1234.5",
            "1234,5",
            "1,234.5",
            "1.234,5",
            "1 234,5",
            "1\u202f234,5",
            "1'234.5",
            "1.2345E3",
        ),
        *("$1,234.50", "1.234,50 €", "EUR 1234.5", "+1234.5", "１２３４.５", "1234.5 pcs"),
    ],
)
def test_spellings_of_a_number(demand, spelling):
    assert demand(f"week;qty\n1;{spelling}\n2;7") == {"qty": [1234.5, 7]}


@pytest.mark.parametrize("cell", ["inf", "1e999", "12%", "1_000", "1,23,4", "about 5", "5-7", "2k"])
def test_what_is_not_a_number(history, cell):
    with pytest.raises(InputError, match=r"row 3.*not a number"):
        history(f"week;qty\n1;4\n2;{cell}\n3;7")


@pytest.mark.parametrize("mark", ".,")
def test_a_decimal_mark_in_doubt_needs_the_option(demand, mark):
    text = f"year;order no;month;qty\n2024;50001;1;316{mark}307\n2024;50002;2;128{mark}633"
    with pytest.raises(InputError, match=r"row 2.*--decimal point or --decimal comma"):
        demand(text)
    same, other = ("point", "comma") if mark == "." else ("comma", "point")
    assert demand(text, decimal=same) == {"qty": [316.307, 128.633]}
    assert demand(text, decimal=other) == {"qty": [316307, 128633]}


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("week;qty\n1;1.250\n2;0.125", 1.25),
        ("week;qty\n1;1.250\n2;7,5", 1250),
        ("week;qty\n1;1.250\n2;980", 1250),
        ("week;qty;price\n1;1.250;2,50\n2;2.500;2,50", 1250),
        ("week;qty;web orders\n1;1.250;41000\n2;2.500;52000", 1.25),
        ('week,qty\n1,"1,250"\n2,"2,500"', 1250),
        ("week,qty\n1,1.250\n2,2.500", 1.25),
        ("qty\n12,5\n13\n14,25", 12.5),
        ("qty\n1,250\n980", 1250),
    ],
)
def test_other_cells_settle_the_decimal_mark(demand, text, first):
    assert demand(text)["qty"][0] == first
