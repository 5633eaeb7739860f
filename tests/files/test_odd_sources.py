"""Types, workbooks and machines that are out of the ordinary."""

import csv
import os
import re
import subprocess
import sys
import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

import graphforge as gf
from graphforge.graph.times import zone_offsets

RING = pd.DataFrame({"source": range(12), "target": [(i + 1) % 12 for i in range(12)]})
BARE_MACHINE = """
import sys
class NoPandas:
    def find_spec(self, name, *_):
        if name.split(".")[0] == "pandas":
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, NoPandas())
import pyarrow as pa, pyarrow.compute as pc, graphforge as gf
from graphforge.cli import main
del pc.local_timestamp
log = gf.read("log.parquet", time="t")
for ending in ("csv", "graphml", "gexf", "gml", "json", "xlsx"):
    gf.write(log, f"out.{ending}")
assert main(["info", "log.parquet", "--time", "t"]) == 0
gf.write(gf.read("log.parquet", time="month"), "months.csv")
gf.write(gf.read("zones.csv", time="t"), "zones-out.csv")
"""


def test_a_dictionary_of_string_views_is_text():
    kind = pa.DictionaryArray.from_arrays(pa.array([1, None], pa.uint32()), pa.array(["x", "y"], pa.string_view()))
    graph = gf.read(pa.table({"source": ["a", "b"], "target": ["b", "c"], "kind": kind}), edge_labels=["kind"])
    assert graph.edge_labels["kind"].tolist() == ["y", ""]


def test_intervals_are_labels():
    bands = pd.cut(np.arange(12), [0, 5, 11], right=False)
    graph = gf.read(RING, nodes=pd.DataFrame({"id": range(12), "band": bands}))
    assert graph.labels["band"].tolist() == ["[0, 5)"] * 5 + ["[5, 11)"] * 6 + [""]


@pytest.mark.parametrize("length", ["Y", "Q", "M", "W", "D", "h", "min", "s"])
def test_a_period_is_its_start_and_no_weight(length):
    periods = pd.period_range("2024-01-01", periods=12, freq=length)
    assert not gf.read(RING.assign(span=periods)).weights
    written = gf.read(RING.assign(span=periods), time="span").to_pandas()[0].span
    assert pd.to_datetime(written).tolist() == periods.start_time.tolist()


def test_a_column_of_structures_is_not_dropped_in_silence(capsys):
    gf.read(pa.table({"source": ["a"], "target": ["b"], "extra": [{"k": 1}]}))
    assert re.search("not used.*: extra", capsys.readouterr().err)


def test_a_machine_without_pandas_or_a_zone_database(tmp_path):
    times = pd.to_datetime(1700000000123456789 + np.arange(12) * 10**9)
    RING.assign(t=times, month=pd.period_range("2024-01", periods=12, freq="M")).to_parquet(tmp_path / "log.parquet")
    zones = "source,target,t\na,b,2024-01-05T10:00:00+01:00\nb,c,2024-07-05T10:00:00+02:00\n"
    (tmp_path / "zones.csv").write_text(zones)
    environment = os.environ | {"PYTHONTZPATH": ""}
    subprocess.run([sys.executable, "-c", BARE_MACHINE], cwd=tmp_path, env=environment, check=True)
    assert "2023-11-14T22:13:20.123456789" in (tmp_path / "out.graphml").read_text()
    assert "0,1,2024-01\n" in (tmp_path / "months.csv").read_text()
    assert (tmp_path / "zones-out.csv").read_text() == zones


@pytest.mark.parametrize("zone", ["Europe/Paris", "Australia/Lord_Howe", "America/Sao_Paulo"])
def test_offsets_are_those_that_pandas_knows(zone):
    seconds = 1_500_000_000 + np.arange(0, 400 * 86_400, 1700)
    local = pd.to_datetime(seconds, unit="s", utc=True).tz_convert(zone).tz_localize(None)
    assert np.array_equal(zone_offsets(seconds, zone), local.as_unit("s").astype(np.int64) - seconds)


@pytest.mark.parametrize(
    "changes",
    [
        {rb"<fill><patternFill ?/></fill>": b"<fill/>"},
        {rb"<workbookView ": b'<workbookView WindowWidth="1" '},
        {rb"<sheetView ": b'<sheetView Zoom="1" '},
        {rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/(main|rel)": rb"purl.oclc.org/ooxml/\1/\2"},
        {rb">bo<": b">bo_x000D_<"},
    ],
    ids=["empty fill", "unknown attribute", "unknown attribute of a sheet", "strict", "escape"],
)
def test_workbooks_that_other_programs_wrote(changes, tmp_path):
    book = openpyxl.Workbook()
    for row in (["source", "target", "at"], ["ann", "bo", datetime(2024, 1, 2, 3)], ["bo", "cy", datetime(2024, 1, 3)]):
        book.active.append(row)
    book.save(tmp_path / "plain.xlsx")
    [(pattern, replacement)], changed = changes.items(), 0
    with zipfile.ZipFile(tmp_path / "plain.xlsx") as plain, zipfile.ZipFile(tmp_path / "odd.xlsx", "w") as odd:
        for name in plain.namelist():
            content, count = re.subn(pattern, replacement, plain.read(name))
            odd.writestr(name, content)
            changed += count
    graph = gf.read(tmp_path / "odd.xlsx", time="at")
    assert changed and graph.names.tolist() == ["ann", "bo", "cy"]
    assert graph.to_pandas()[0]["at"].tolist() == ["2024-01-02 03:00:00", "2024-01-03 00:00:00"]


@pytest.mark.parametrize("like_input", [False, True])
def test_a_formula_behind_blanks_is_guarded(like_input, tmp_path):
    notes = ["=1+1", "\t=1+1", "\r=1+1", "@SUM(A1)", "-2+3|cmd"]
    graph = gf.read(RING[:4], nodes=pd.DataFrame({"id": range(5), "note": notes}), labels=["note"])
    gf.write(graph, tmp_path / "g.csv", like_input=like_input)
    with (tmp_path / "g.nodes.csv").open(newline="") as file:
        assert [row[1] for row in csv.reader(file)][1:] == [f"'{note}" for note in notes]
    assert gf.read(tmp_path / "g.csv", labels=["note"]).labels["note"].tolist()[:2] == notes[:2]
