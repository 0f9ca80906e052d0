"""One small history, saved in many ways. Each must give the values that were written."""

import datetime
import zipfile

import numpy as np
import pytest

from stx_model.errors import CaseError
from stx_model.tables import DATE, Column, grids, rows
from stx_model.tables.reader import read_table

WANTED = (
    Column("date", (DATE,)),
    Column("flow", ("mass_flow", "volume_flow"), ("F",)),
    Column("inlet", ("temperature",), ("T in",)),
)
HEADINGS = "date,flow [kg/h],inlet [°C]\n"
BODY = "2026-03-04,3600,-1.5\n2026-03-14,1800.9,20\n"
CLEAN = HEADINGS + BODY
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SHEET = [
    ["date", "flow [kg/h]", "inlet [°C]"],
    [datetime.datetime(2026, 3, 4), 3600, -1.5],
    [datetime.datetime(2026, 3, 14), 1800.9, 20],
]


def assert_clean(table):
    assert table.values["date"].tolist() == [row[0] for row in SHEET[1:]]
    assert table.values["flow"] == pytest.approx([1, 0.50025])
    assert table.values["inlet"] == pytest.approx([271.65, 293.15])


VARIANTS = {
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")},
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": SEMICOLONS,
    "sep line": "sep=;\n" + SEMICOLONS,
    "thousands points": SEMICOLONS.replace("3600", "3.600").replace("1800", "1.800"),
    "thousands spaces": SEMICOLONS.replace("3600", "3\u00a0600").replace("1800", "1'800"),
    "thousands commas": CLEAN.replace("3600", '"3,600"').replace("1800.9", '"1,800.9"'),
    "title and notes": f"Flow, March\n\n{HEADINGS}# checked\n,,\n{BODY}\nSource: log, p. 4\n",
    "total": CLEAN + "Total,5400.9,18.5\n",
    "empty columns": "".join(f",{line.replace(',', ',,')},\n" for line in CLEAN.splitlines()),
    "padded": CLEAN.replace(",", " , "),
    "units row": "Date,Flow,Inlet\n,[kg/h],deg C\n" + BODY,
    "commas in headings": SEMICOLONS.replace(" [", ", ").replace("]", ""),
    "slashes in headings": "DATE,F/(kg/h),T in / °C\n" + BODY,
    "bare units": "Timestamp,flow_kg_h,Inlet in degC\n" + BODY,
    "two lines in a heading": 'date,"flow\n(kg/h)",inlet°C\n' + BODY,
    "order": "inlet [C],date,flow [t/h]\n-1.5,2026-03-04,3.6\n20,2026-03-14,1.8009",
    "repeated headings": CLEAN.replace("-1.5\n", "-1.5\n" + HEADINGS),
    "true minus": CLEAN.replace("-1.5", "−1.5"),
    "bracketed minus": CLEAN.replace("-1.5", "(1.5)"),
    "trailing minus": CLEAN.replace("-1.5", "1.5-"),
    "guarded text": CLEAN.replace("3600", '="3600"').replace(",20\n", ",'２０\n"),
    "workbook": {"Notes": [["read me"]], "Log": [["Unit 3"], [], *SHEET]},
    "workbook of text": {"Log": [line.split(";") for line in SEMICOLONS.splitlines()]},
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_every_variant_reads_as_the_clean_file(read, variant):
    assert_clean(read(VARIANTS[variant]))


@pytest.mark.parametrize(
    "spelling",
    [
        *("%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M:%S %p", "%d.%m.%y %H:%M", "%Y/%m/%d %H:%M"),
        *("%d-%b-%y %H:%M:%S", "%A, %B %d, %Y at %I:%M%p", "%dth %B %Y %H:%M", "%Y%m%dT%H%M%S"),
        *("%Y-%m-%dT%H:%M:%S.000Z", "%Y-%m-%d 16:%M+02:00", "%Y%m%d%H%M%S", "%d%b%Y %H:%M CET"),
    ],
)
def test_spellings_of_dates(read, spelling):
    moments = [datetime.datetime(2026, 3, day, 14, 30) for day in (4, 14)]
    table = read(HEADINGS + "".join(f'"{moment:{spelling}}",1,2\n' for moment in moments))
    assert table.values["date"].tolist() == moments


@pytest.mark.parametrize(
    "content",
    [
        HEADINGS + "46085.5,1,2",  # day 46023 of a spreadsheet is 1 January 2026
        HEADINGS + "1772625600,1,2",
        "Date,Time,flow [kg/h],inlet [K]\n2026-03-04,12:00 PM,1,2",
        "date (dd/mm/yyyy),flow [kg/h],inlet [K]\n04/03/2026 12:00,1,2",
        {"Log": [["Time", *SHEET[0]], [datetime.time(12), *SHEET[1]]]},
    ],
)
def test_other_ways_to_give_a_moment(read, content):
    assert read(content).values["date"].tolist() == [datetime.datetime(2026, 3, 4, 12)]


def test_marks_and_gaps_keep_their_text_and_line(read):
    table = read(
        "date,flow [m3/h],inlet [K],crew\n\n2026-03-04,Bad,300,A\n# stop\n"
        "#N/A,36,I/O Timeout,B\n2026-02-31,,1e999\n"
    )
    assert table.lines.tolist() == [3, 5, 6]
    assert table.unread == {
        "date": {1: "#N/A", 2: "2026-02-31"},
        "flow": {0: "Bad", 2: ""},
        "inlet": {1: "I/O Timeout", 2: "1e999"},
    }
    assert table.values["flow"] == pytest.approx([np.nan, 0.01, np.nan], nan_ok=True)
    assert (table.kinds["flow"], table.unused, table.notes) == (
        "volume_flow",
        ("crew",),
        {4: "# stop"},
    )


@pytest.mark.parametrize(
    ("content", "message", "options", "column", "value"),
    [
        (HEADINGS + '2026-03-04,"3,600",1', 'line 2: "3,600"', {"decimal": "."}, "flow", 1),
        (
            "date;F kg/s;inlet K\n2026-03-04;3.600;1",
            "3.6 or 3600",
            {"decimal": ","},
            "flow",
            3600,
        ),
        (
            HEADINGS + "03/04/2026,1,2",
            'line 2: "03/04/2026" may be 03 April',
            {"date_order": "mdy"},
            "date",
            datetime.datetime(2026, 3, 4),
        ),
        (
            HEADINGS + "26/03/04,1,2\n26/03/20,1,2",
            "04 March 2026",
            {"date_order": "ymd"},
            "date",
            datetime.datetime(2026, 3, 4),
        ),
        (CLEAN.replace(" [kg/h]", ""), "no unit", {"units": {"flow": "kg/h"}}, "flow", 1),
        (CLEAN.replace("flow", "FX101.PV"), "FX101", {"columns": {"flow": "fx101.pv"}}, "flow", 1),
        (
            "date,F [kg/s],flow [kg/h],inlet [K]\n2026-03-04,5,6,7",
            "both",
            {"columns": {"flow": "F"}},
            "flow",
            5,
        ),
        (("Расход\n" + CLEAN).encode("cp1251"), "UTF-8", {"encoding": "cp1251"}, "flow", 1),
        ({"A": SHEET, "B": [SHEET[0], SHEET[2]]}, '"A", "B"', {"sheet": "b"}, "inlet", 293.15),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(
    read, content, message, options, column, value
):
    with pytest.raises(CaseError, match=message) as refusal:
        read(content)
    assert next(iter(options)) in str(refusal.value)
    assert read(content, **options).values[column][0].item() == value


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        (HEADINGS, {}, "no values"),
        (BODY, {}, "no row of headings"),
        (CLEAN.replace("1800.9", "1800,9"), {}, "line 3 has 4 cells under 3"),
        (CLEAN.replace(",-1.5", ',"-1.5'), {}, "line 2 has a quotation mark"),
        (CLEAN + CLEAN.replace("°C", "°F"), {}, "line 4 has other headings"),
        (HEADINGS + ",t/h,°C\n" + BODY, {}, "another unit"),
        (CLEAN.replace("kg/h", "kg"), {}, "not a unit of mass flow"),
        (CLEAN.replace("flow", "flow x 1000"), {"columns": {"flow": "flow x 1000"}}, "power of"),
        (CLEAN, {"decimal": ","}, 'line 2: "-1.5"'),
        (CLEAN, {"units": {"flwo": "kg/s"}}, 'Did you mean "flow"'),
        (CLEAN, {"sheet": "A"}, "not a workbook"),
        (CLEAN, {"date_order": "us"}, "must be"),
        (HEADINGS + "14/03/2026,1,2\n03/15/2026,1,2", {}, "line 3.*one way"),
        (HEADINGS + "28/02/26,1,2\n30/02/26,1,2", {}, "line 3.*one way"),
        (HEADINGS + "14/03/2026,1,2", {"date_order": "mdy"}, "line 2.*not a date in the order"),
        (HEADINGS + "2026-03-04 10:00Z,1,2\n2026-03-05,1,2", {}, "line 3.*time zone"),
        (HEADINGS + "1,1,2", {}, "not a date"),
        ({"A": [*SHEET[:2], ["14/04/2026", 1, 2]]}, {}, "row 3.*swapped"),
        ({"A": [*SHEET, ["2026-04-01", "=B2*2", 2]]}, {}, "row 4.*not been calculated"),
        ({"A": SHEET}, {"sheet": "B"}, 'no sheet "B"'),
        (b"PK\x03\x04 cut short", {}, "damaged"),
        (b"\xd0\xcf\x11\xe0", {}, "old .xls"),
    ],
)
def test_refusals(read, content, options, message):
    with pytest.raises(CaseError, match=message):
        read(content, **options)


def test_a_calculated_formula_gives_its_value(read, tmp_path):
    formulas = {"A": [SHEET[0], [SHEET[1][0], "=60*60", -1.5], SHEET[2]]}
    with pytest.raises(CaseError, match="calculated"):
        read(formulas)
    saved = tmp_path / "saved.xlsx"
    with zipfile.ZipFile(tmp_path / "plant") as old, zipfile.ZipFile(saved, "w") as new:
        for name in old.namelist():
            part = old.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            new.writestr(name, part.replace(b"<v></v>", b"<v>3600</v>"))
    assert_clean(read_table(saved, WANTED))


@pytest.mark.parametrize(
    ("module", "limit", "content"),
    [
        (rows, "MOST_ROWS", CLEAN),
        (grids, "MOST_CELLS", CLEAN),
        (grids, "LARGEST_WORKBOOK", {"A": SHEET}),
    ],
)
def test_limits(read, monkeypatch, module, limit, content):
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(CaseError, match="which is the limit"):
        read(content)
