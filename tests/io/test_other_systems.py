"""Times, paths and workbooks as R, SAS, Arrow and Windows give them."""

import struct
import warnings
import zipfile
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from rdata.conversion import convert_python_to_r_data, to_r
from rdata.unparser import unparse_file

import hiddenpop as hp
from hiddenpop.cli import main
from hiddenpop.sample.sample import records_of
from support import INPUTS, figures, kinds

FIELD = INPUTS / "field"
MORNING = datetime(2024, 3, 1, 9, 5)


def times_of(sample):
    seconds = np.round(records_of(sample).people.time * 86_400).tolist()
    return [datetime(1970, 1, 1) + timedelta(seconds=second) for second in seconds]


def time_of(cell, **options):
    return times_of(hp.Sample({"d": [3], "t": [cell]}, degree="d", time="t", **options))[0]


@pytest.mark.parametrize("column", ["hiv", "hivi"])
def test_na_among_numbers_that_r_turned_to_text_is_missing(column):
    sample = hp.read(FIELD / "text_na.rds")
    estimate = hp.proportion(sample, column, estimator="unweighted", interval=None)
    assert figures(estimate) == pytest.approx({"0": 2 / 3, "1": 1 / 3})


def test_a_time_from_r_is_in_its_own_zone():
    with warnings.catch_warnings(action="error"):
        sample = hp.read(FIELD / "zoned.rds", time="date")
    assert (sample.frame["date"][0], sample.n_seeds) == (datetime(2025, 3, 1), 2)


def saved_by_r(path, seconds, zone, **attributes):
    """An `rds.data.frame` with the column of times `seen`."""

    def with_attributes(node, **pairs):
        for name, texts in pairs.items():
            value = to_r.convert_python_to_r_object(np.array(texts))
            tag = to_r.build_r_object(
                to_r.RObjectType.SYM, value=to_r.convert_python_to_r_object(name.encode())
            )
            rest = node.attributes or to_r.build_r_object(to_r.RObjectType.NILVALUE)
            node.attributes = to_r.build_r_object(
                to_r.RObjectType.LIST, value=(value, rest), tag=tag
            )
        node.info.attributes = True

    data = convert_python_to_r_data(pd.DataFrame({"degree": 5.0, "seen": seconds}))
    with_attributes(data.object.value[1], tzone=[zone], **{"class": ["POSIXct", "POSIXt"]})
    with_attributes(data.object, **attributes)
    unparse_file(path, data)
    return path


def test_summer_time_old_times_and_unknown_zones(tmp_path):
    noons = [pd.Timestamp(f"{day} 12:00Z").timestamp() for day in ("2024-01-15", "1969-07-15")]
    path, seconds = tmp_path / "s.rds", [*noons, np.nan, 1e17]
    seen = hp.read(saved_by_r(path, seconds, "America/New_York")).frame["seen"]
    assert seen.to_list() == [datetime(2024, 1, 15, 7), datetime(1969, 7, 15, 8), None, None]
    with pytest.warns(hp.DataWarning, match="unknown time zone 'Nairobi'"):
        assert hp.read(saved_by_r(path, noons, "Nairobi")).frame["seen"][0].hour == 12
    assert kinds(hp.read(saved_by_r(path, noons, ""))) == [("time_zone", None)]


def test_an_rds_data_frame_names_its_time(tmp_path):
    path = saved_by_r(tmp_path / "s.rds", [86_400.0, 0.0], "UTC", time=["seen"])
    assert times_of(hp.read(path)) == [datetime(1970, 1, 2), datetime(1970, 1, 1)]
    assert records_of(hp.read(path, time=None)).people.time is None
    saved_by_r(path, [np.nan, np.nan], "UTC", time=["seen"])
    with pytest.warns(hp.DataWarning, match="'seen' as the time .* not used"):
        assert records_of(hp.read(path)).people.time is None


def test_a_frame_with_a_zone_keeps_its_dates():
    midnight = pl.Series([datetime(2024, 3, 1)]).dt.replace_time_zone("Africa/Nairobi")
    sample = hp.Sample({"d": [3], "t": midnight}, degree="d", time="t")
    assert times_of(sample) == [datetime(2024, 3, 1)]


@pytest.mark.parametrize(
    ("cell", "time"),
    [
        ("01MAR2024:09:05:00", MORNING),
        ("1MAR24:9:05", MORNING),
        ("01MAR2024:09:05:00.000", MORNING),
        ("01MAR24:09:05:00 PM", MORNING.replace(hour=21)),
        ("01OCT24:09:05:00", MORNING.replace(month=10)),
        ("01mar2024 09:05:00", MORNING),
        ("2024/03/01T09:05", MORNING),
        ("01MAR2024", datetime(2024, 3, 1)),
        ("01mar24", datetime(2024, 3, 1)),
        ("2024:03:01", datetime(2024, 3, 1)),
    ],
)
def test_times_as_sas_and_stata_write_them(cell, time):
    assert time_of(cell) == time


@pytest.mark.parametrize(
    ("cell", "date_format"),
    [
        ("1/3/2024 9:05", "%-d/%-m/%Y %-H:%M"),
        ("01/03/2024 09:05", "%#d/%#m/%Y %#H:%M"),
        ("1 MAR 2024  9:05 am", "%e %^h %Y %l:%M %P"),
        ("2024-03-01 09:05:00", "%F %T"),
        ("03/01/24 09:05", "%D %R"),
        ("2024年3月1日9:05", "%Y年%_m月%0d日%k:%M"),
        ("10320240905", "%-d%m%Y%H%M"),
        ("%-d 1.3.24 9:05", "%%-d %d.%m.%y %H:%M"),
    ],
)
def test_a_date_format_means_the_same_on_every_system(cell, date_format):
    assert time_of(cell, date_format=date_format) == MORNING


@pytest.mark.parametrize("date_format", ["%Q", "%d/%m/%", "%-", "%d%d", "%d\0"])
def test_a_date_format_that_no_system_knows(date_format):
    with pytest.raises(hp.DataError, match="not a date like"):
        time_of("1/3/2024", date_format=date_format)


@pytest.mark.parametrize("unit", ["s", "m", "h", "D", "M"])
def test_numpy_times_of_any_unit_in_a_dict(unit):
    data = {"d": [3], "t": np.array(["2024-03"], f"M8[{unit}]"), "wait": np.array([2], "m8[h]")}
    sample = hp.Sample(data, degree="d", time="t")
    assert (times_of(sample), sample.frame["wait"][0]) == (
        [datetime(2024, 3, 1)],
        timedelta(hours=2),
    )


@pytest.mark.parametrize(
    "odd",
    [
        pa.array([(1, 2, 3)] * 2, pa.month_day_nano_interval()),
        pa.array([Decimal(1)] * 2, pa.decimal256(50, 2)),
        pa.array([[1], [2]], pa.list_view(pa.int8())),
        pa.RunEndEncodedArray.from_arrays([2], [7]),
    ],
)
def test_an_arrow_column_that_polars_lacks_stops_only_its_own_use(odd):
    sample = hp.Sample(pa.table({"d": [2, 2], "odd": odd, "age": [20, 30]}), degree="d")
    assert hp.mean(sample, "age", estimator="rds2", interval=None).to_frame()["estimate"][0] == 25
    if sample.frame["odd"].dtype == pl.Object:
        with pytest.raises(hp.DataError, match="'odd' holds"):
            hp.mean(sample, "odd")


def record(kind, body=b""):
    head = bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])
    return head + bytes([len(body)]) + body


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def test_failed_formulas_and_merged_cells_in_a_binary_workbook(tmp_path):
    typed, failed = (3, b"\x2a"), (11, b"\x2a" + bytes(10))
    recruiters = ["recruiter", None, "1", None, typed, failed]
    sheet = record(129) + record(148, struct.pack("<4I", 0, 5, 0, 2)) + record(145)
    for row, recruiter in enumerate(recruiters):
        sheet += record(0, struct.pack("<I", row) + bytes(13))
        for column, cell in enumerate([str(row or "id"), recruiter, "5" if row else "degree"]):
            if cell is not None:
                kind, value = (6, wide(cell)) if isinstance(cell, str) else cell
                sheet += record(kind, struct.pack("<2I", column, 0) + value)
    sheet += record(146) + record(176, struct.pack("<4I", 2, 3, 1, 1)) + record(130)
    book = record(131) + record(143) + record(156, bytes(8) + wide("rId1") + wide("Survey"))
    links = '<Relationship Id="rId1" Target="worksheets/sheet1.bin"/>'
    with zipfile.ZipFile(tmp_path / "s.xlsb", "w") as archive:
        archive.writestr("xl/workbook.bin", book + record(144) + record(157) + record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")
        archive.writestr("xl/worksheets/sheet1.bin", sheet)
    sample = hp.read(tmp_path / "s.xlsb")
    assert sample.tree["recruiter"].to_list() == [None, "1", "1", None, None]
    assert (sample.n_seeds, kinds(sample)) == (1, [("orphan", "4"), ("orphan", "5")])


def test_a_header_is_not_taken_for_a_password(tmp_path):
    (tmp_path / "s.csv").write_text("nn,city,ENCRYPTED_name,degree\n1,A,x,5\n")
    assert len(hp.read(tmp_path / "s.csv")) == 1


@pytest.mark.parametrize("name", ["final", "new", "round1", "all", "0"])
def test_a_backslash_that_python_read_as_an_escape(name):
    with pytest.raises(hp.DataError, match=f'forward slashes: "data/{name}.csv"'):
        hp.read(f"data\\{name}.csv".encode().decode("unicode_escape"))


def test_a_file_that_excel_has_open(tmp_path, monkeypatch, capsys):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    (target := tmp_path / "w.csv").write_text("old")
    monkeypatch.setattr(Path, "replace", refuse)
    assert main(["weights", str(FIELD / "base.csv"), "-o", str(target)]) == 2
    assert "such as Excel, close it" in capsys.readouterr().err
    assert (list(tmp_path.iterdir()), target.read_text()) == ([target], "old")
    monkeypatch.setattr(Path, "open", refuse)
    with pytest.raises(hp.DataError, match="such as Excel, close it"):
        hp.read(target)
