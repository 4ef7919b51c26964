import csv
import gzip
import random
import zipfile
from contextlib import suppress
from datetime import date, datetime, time

import openpyxl
import pandas as pd
import polars as pl
import pyreadstat
import pytest
import xlsxwriter

import hiddenpop as hp
from hiddenpop.io.write import write_table
from hiddenpop.sample.sample import records_of
from support import INPUTS, figures, tree_of

HEADER = ["id", "recruiter", "degree", "date", "hiv"]
DAYS = [date(2024, 3, 1), date(2024, 3, 14), date(2024, 3, 15)]
CODED = pd.DataFrame(
    {
        "id": [1.0, 2, 3],
        "recruiter": [None, 1, 1],
        "degree": [7.0, 999, 3],
        "date": DAYS,
        "hiv": [2.0, 1, 9],
    }
)
LABELS = {"hiv": {1: "positif", 2: "négatif", 9: "refus"}, "degree": {999: "ne sait pas"}}


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_excel_cells_may_mix_numbers_text_and_dates(tmp_path):
    rows = [
        ["A title"],
        [],
        HEADER,
        [1, "seed", 7, DAYS[0], 1],
        ["A2", 1, "7,5", "14/03/2024", "1"],
        [3, "A2", 2.5, DAYS[2], "refused"],
    ]
    path = workbook(tmp_path / "s.xlsx", notes=[["read me"]], data=rows)
    sample = hp.read(path, time="date")
    assert sample.tree.select("recruiter", "degree").rows() == [(None, 7), ("1", 7.5), ("A2", 2.5)]
    assert (records_of(sample).people.time - records_of(sample).people.time[0]).tolist() == [
        0,
        13,
        14,
    ]
    assert sample.frame["hiv"].to_list() == ["1", "1", "refused"]


def test_excel_sheets_and_rounded_ids(tmp_path):
    rows = [HEADER, [1, None, 7]]
    path = workbook(tmp_path / "s.xlsx", a=rows, b=[*rows, [9.007199254740993e21, 1, 4]])
    with pytest.raises(hp.DataError, match="'a' and 'b'"):
        hp.read(path)
    assert len(hp.read(path, sheet=1)) == 1
    with pytest.raises(hp.DataError, match="digits were lost"):
        hp.read(path, sheet="b")


def test_dates_that_excel_half_converted_are_warned_of(tmp_path):
    times = [date(2024, 1, 3), date(2024, 2, 3), "13/03/2024"]
    path = workbook(tmp_path / "s.xlsx", a=[["degree", "date"], *([3, time] for time in times)])
    with pytest.warns(hp.DataWarning, match="swapped"):
        hp.read(path, time="date")


def test_spss_labels_dates_and_missing_codes(tmp_path):
    missing = {"degree": [999], "hiv": [9]}
    path = tmp_path / "s.sav"
    pyreadstat.write_sav(CODED, path, variable_value_labels=LABELS, missing_ranges=missing)
    sample = hp.read(path, time="date")
    assert sample.tree.select("recruiter", "degree").rows() == [(None, 7), ("1", None), ("1", 3)]
    assert sample.frame.select("date", "hiv").rows() == list(
        zip(DAYS, ["négatif", "positif", None], strict=True)
    )
    assert list(figures(hp.proportion(sample, "hiv", interval=None))) == ["positif", "négatif"]
    assert hp.read(path, value_labels=False).frame["hiv"].to_list() == [2, 1, None]


@pytest.mark.parametrize("version", [12, 15])
def test_stata_labels_dates_and_missing_codes(tmp_path, version):
    frame = CODED.assign(degree=pd.Series([7, "a", 3], dtype=object))
    labels = {"hiv": {1: "yes", 2: "no"}}
    path = tmp_path / "s.dta"
    pyreadstat.write_dta(
        frame,
        path,
        version=version,
        variable_value_labels=labels,
        missing_user_values={"degree": ["a"]},
    )
    found = hp.read(path, time="date").frame
    assert found.select("degree", "hiv").rows() == [(7, "no"), (None, "yes"), (3, "9")]
    assert found["date"].to_list() == DAYS


@pytest.mark.skipif(not hasattr(pyreadstat, "write_sas7bdat"), reason="this pyreadstat writes none")
def test_sas(tmp_path):
    pyreadstat.write_sas7bdat(CODED, tmp_path / "s.sas7bdat")
    sample = hp.read(tmp_path / "s.sas7bdat", time="date", missing=[999])
    assert sample.tree.select("recruiter", "degree").rows() == [(None, 7), ("1", None), ("1", 3)]
    assert sample.frame["date"].to_list() == DAYS


@pytest.mark.parametrize("suffix", [".parquet", ".xlsx", ".csv"])
def test_what_is_written_reads_back(tmp_path, example, suffix):
    write_table(example.frame, tmp_path / f"s{suffix}")
    assert hp.read(tmp_path / f"s{suffix}").frame.equals(example.frame)


@pytest.mark.parametrize("suffix", [".parquet", ".xlsx", ".sav", ".dta"])
def test_damaged_files_give_a_sample_or_a_data_error(tmp_path, suffix):
    path, rng = tmp_path / f"s{suffix}", random.Random(1)
    if suffix in (".sav", ".dta"):
        getattr(pyreadstat, f"write_{suffix[1:]}")(CODED, path)
    else:
        write_table(pl.from_pandas(CODED), path)
    whole, read = path.read_bytes(), 0
    intact = hp.read(path).tree
    assert intact["recruiter"].to_list() == [None, "1", "1"]
    for _ in range(40):
        content = bytearray(whole[: rng.choice([len(whole), rng.randrange(1, len(whole))])])
        content[rng.randrange(len(content))] = rng.randrange(256)
        path.write_bytes(content)
        with suppress(hp.DataError):
            tree = hp.read(path).tree
            assert tree.height <= 3
            read += tree.equals(intact)
    # Some damage misses the survey's cells, and some cannot be read past.
    assert 0 < read < 40


def test_formulas_stay_text_in_exports(tmp_path):
    sample = tree_of([None, 1, 1], **{"=A1": ["=1+1", "@SUM(A1)", "-5"]})
    estimate = hp.proportion(sample, "=A1", interval=None)
    estimate.write(tmp_path / "t.xlsx")
    cells = [row[:2] for row in openpyxl.load_workbook(tmp_path / "t.xlsx").active.iter_rows(2)]
    assert {cell.data_type for row in cells for cell in row} == {"s"}
    assert {row[1].value for row in cells} == {"=1+1", "@SUM(A1)", "-5"}
    with pytest.warns(hp.DataWarning, match="apostrophe"):
        estimate.write(tmp_path / "t.csv")
    rows = list(csv.reader((tmp_path / "t.csv").read_text().splitlines()))[1:]
    assert {row[1] for row in rows} == {"'=1+1", "'@SUM(A1)", "-5"}


def test_a_failed_write_leaves_the_old_file_alone(tmp_path):
    target = tmp_path / "t.xlsx"
    target.write_text("old")
    with pytest.raises(hp.DataError, match="does not fit"):
        write_table(pl.DataFrame({"x": ["a" * 40_000]}), target)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("t.xlsx", "old")]


def test_a_labelled_degree_is_warned_of(tmp_path):
    pyreadstat.write_sav(CODED, tmp_path / "s.sav", variable_value_labels={"degree": {7: "refus"}})
    with pytest.warns(hp.DataWarning, match="has a label"):
        assert "7.0 = refus" in hp.read(tmp_path / "s.sav", missing=[999]).issues["message"][-1]


def merged(path, rows, *ranges):
    book = openpyxl.load_workbook(workbook(path, data=rows))
    for cells in ranges:
        book.active.merge_cells(cells)
    book.save(path)
    return path


def test_a_merged_title_header_and_remark(tmp_path):
    rows = [
        ["Round 2"],
        ["id", "recruiter", "degree", "Tests"],
        [None, None, None, "hiv", "hcv"],
        [1, 0, 7, "no"],
        [2, 1, 4, "yes", "no"],
        ["Source: the field team"],
    ]
    ranges = ("A1:E1", "A2:A3", "B2:B3", "C2:C3", "D2:E2", "D4:E4", "A6:E6")
    frame = hp.read(merged(tmp_path / "s.xlsx", rows, *ranges)).frame
    assert frame.select("id", "hiv", "hcv").rows() == [("1", "no", "no"), ("2", "yes", "no")]


def test_true_times_keep_their_hour_beside_a_date_format(tmp_path):
    times = [datetime(2024, 3, 2, 15), datetime(2024, 3, 2, 9), "01/03/2024", date(2024, 3, 4)]
    path = workbook(tmp_path / "s.xlsx", a=[["degree", "date"], *([3, time] for time in times)])
    people = records_of(hp.read(path, time="date", date_format="%d/%m/%Y")).people
    assert (people.time - people.time[2]).tolist() == [1.625, 1.375, 0, 3]


def test_formulas_block_only_the_use_of_a_column_never_calculated(tmp_path):
    rows = [["id", "degree", "twice", "ratio"], [1, 3, "=B2*2", "#DIV/0!"], [2, 4, 8, 0.5]]
    sample = hp.read(workbook(tmp_path / "s.xlsx", a=[*rows, [None, None, "=B4*2", "#N/A"]]))
    assert sample.frame["ratio"].to_list() == [None, 0.5]
    with pytest.raises(hp.DataError, match=r"no stored values\. See row 1"):
        hp.mean(sample, "twice")


@pytest.mark.parametrize("stored", [0, 1])
def test_a_formula_stored_as_zero_to_be_calculated_later(tmp_path, stored):
    with xlsxwriter.Workbook(path := tmp_path / "s.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([HEADER[:3], [1, 0, 5], [2, None, 5]]):
            sheet.write_row(row, 0, cells)
        sheet.write_formula("B3", "=A2", value=stored)
    if stored:
        assert hp.read(path).n_seeds == 1
    else:
        with pytest.raises(hp.DataError, match="no stored values"):
            hp.read(path)


@pytest.mark.parametrize("name", ["errors_merged.xls", "errors_merged.ods"])
def test_errors_and_merged_cells_in_other_workbooks(name):
    tree = hp.read(INPUTS / "field" / name).tree
    assert tree["recruiter"].to_list() == [None, "1", "1", None, "2"]
    assert tree["is_seed"].to_list() == [True, False, False, False, False]


def test_a_stray_cell_in_the_far_corner_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "degree"
    book.save(tmp_path / "s.xlsx")
    with pytest.raises(hp.DataError, match="stray cells"):
        hp.read(tmp_path / "s.xlsx")


def test_a_file_is_called_damaged_or_protected_only_if_it_is(tmp_path):
    with zipfile.ZipFile(tmp_path / "zip", "w") as archive:
        archive.writestr("s.csv", "degree\n3\n")
    stata = (INPUTS / "field" / "age_refused.dta").read_bytes()
    for content, message in (
        ((tmp_path / "zip").read_bytes(), "Unzip it"),
        (gzip.compress(stata), "Unpack it"),
        (b"<html><table><tr><td>degree", "web page"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (stata[:900], r"^The file cannot be read in the Stata format\. It seems damaged"),
    ):
        (tmp_path / "s.xls").write_bytes(content)
        with pytest.raises(hp.DataError, match=message):
            hp.read(tmp_path / "s.xls")


@pytest.mark.parametrize(
    ("kind", "display", "number", "expected"),
    [
        ("dta", "%tdMon_dd,_CCYY", 23400, date(2024, 1, 25)),
        ("dta", "%dD_m_Y", 23400, date(2024, 1, 25)),
        ("dta", "%tcDDmonCCYY_HH:MM", 23400.5 * 86_400_000, datetime(2024, 1, 25, 12)),
        ("dta", "%tcHH:MM", 3_600_000, time(1)),
        ("dta", "%9.0g", 23400, 23400),
        ("sav", "EDATE10", 13_925_520_000, date(2024, 1, 25)),
        ("sav", "TIME8", 3600, time(1)),
        ("por", "ADATE10", 13_925_520_000, date(2024, 1, 25)),
        ("xport", "DDMMYY10", 23400, date(2024, 1, 25)),
    ],
)
def test_display_formats(tmp_path, kind, display, number, expected):
    frame = pd.DataFrame({"DEGREE": [3.0], "X": [float(number)]})
    getattr(pyreadstat, f"write_{kind}")(frame, tmp_path / "s", variable_format={"X": display})
    assert hp.read(tmp_path / "s").frame["X"][0] == expected


def test_a_carriage_return_starts_no_row(tmp_path):
    write_table(pl.DataFrame({"x": ["see\r=1+1", "a\r\n"]}), tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_bytes() == b'x\n"see\r=1+1"\n"a\r\n"\n'
