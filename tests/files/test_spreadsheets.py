"""Tables as people keep them by hand."""

import datetime as dt
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

import graphforge as gf
from graphforge.cli import main
from graphforge.files.assembly.assembling import assemble

pytestmark = pytest.mark.filterwarnings("error::graphforge.GraphforgeWarning")


@pytest.fixture
def read(tmp_path):
    def read(edges, nodes="", **options):
        for name, text in (("g.csv", edges), ("g.nodes.csv", nodes)):
            if text:
                (tmp_path / name).write_text(text.replace("/", "\n"), encoding="utf-8")
        return gf.read(tmp_path / "g.csv", **options)

    return read


def rows(graph):
    return sorted(zip(*graph.names[graph.edges.T], *graph.weights.values(), strict=True))


def by_name(graph, column):
    return dict(zip(graph.names, {**graph.labels, **graph.features}[column].tolist(), strict=True))


def warns(text):
    return pytest.warns(gf.GraphforgeWarning, match=text)


def test_spellings_are_pointed_out_and_merged_on_request(read):
    edges = "from,to/ann lee,Bo/ann lee,Cy/Ann  Lee,Zoe\u0308/BO,Zo\u00eb/Bo,Cy"
    with warns(r"'ann lee' and 'Ann  Lee' differ only in case or spacing \(3 such pairs\).*ignore_case=True"):
        assert read(edges).n_nodes == 7
    assert set(read(edges, ignore_case=True).names) == {"ann lee", "Bo", "Cy", "Zoe\u0308"}
    graph = read(edges, "id,team/Ann Lee,Red/Cy,red/bo,red/Zo\u00eb,blue", ignore_case=True)
    assert by_name(graph, "team") == {"Ann Lee": "red", "Cy": "red", "bo": "red", "Zo\u00eb": "blue"}
    assert graph.n_edges == 5


def test_spellings_of_values_are_pointed_out(read):
    with warns("in 'kind', the values 'Call' and 'call' differ"):
        read("from,to,kind/a,b,call/b,c,Call", edge_labels=["kind"])


def test_a_vertex_listed_in_two_spellings_is_not_merged(read):
    with pytest.raises(gf.InputError, match="'Ann' is listed twice, the second time as 'ANN'"):
        read("from,to/Ann,Bo", "id,age/Ann,30/ANN,40", ignore_case=True)


@pytest.mark.parametrize("row", ["a Total,,3", "Subtotal,,3", ",Total for a,3", "SUB-TOTAL:,,"])
def test_subtotals_are_skipped(read, capsys, row):
    graph = read(f"from,to,w/a,b,1/a,c,2/{row}/b,c,4/{row}/Grand Total,,7")
    assert rows(graph) == [("a", "b", 1), ("a", "c", 2), ("b", "c", 4)]
    assert "line 4: skipped a row of totals, and 2 more below" in capsys.readouterr().err


def test_a_total_with_two_ends_is_skipped_only_if_it_adds_up(read):
    with warns("'Subtotal' is read as a vertex"):
        read("from,to,w/a,b,1/Subtotal,a,1/b,c,4")
    assert rows(read("from,to,w/a,b,1/a,c,2/a,Total,3/b,c,4/b,Total,4")) == [
        ("a", "b", 1),
        ("a", "c", 2),
        ("b", "c", 4),
    ]
    assert rows(read("from,to,w/a,Total,1/Total,b,2/b,c,4"))[0] == ("Total", "b", 2)
    with pytest.raises(gf.InputError, match="line 3: an id is empty"):
        read("from,to,w/a,b,1/Total Energies,,77/b,c,4")


def test_blank_rows_of_a_data_frame_are_no_edges():
    frame = pd.DataFrame({"from": ["a", None, "b"], "to": ["b", None, "c"], "w": [1, np.nan, 2]}, index=[4, 7, 9])
    assert rows(gf.read(frame)) == [("a", "b", 1), ("b", "c", 2)]


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (("€ 127", "€ 5,516.30"), (127, 5516.3)),
        (("127 €", "5.516,30 €"), (127, 5516.3)),
        (("5,516.30", "1,200"), (5516.3, 1200)),
        (("5 516,30", "12"), (5516.3, 12)),
        (("$1,200", "($35)"), (1200, -35)),
        (("CHF 1'200.50", "CHF -3"), (1200.5, -3)),
        (("R$ 1.200,50", "R$ 9,00"), (1200.5, 9)),
        (("CHF 12’500.10", "CHF 9"), (12500.1, 9)),
        (("12%", "5.5%"), (12, 5.5)),
        (("1,200,000", "950"), (1200000, 950)),
    ],
)
def test_amounts_are_numbers(read, capsys, cells, numbers):
    graph = read('from,to,paid/a,b,"{}"/b,c,"{}"'.format(*cells), 'id,pay/a,"{}"/b,"{}"/c,'.format(*cells))
    assert graph.weights["paid"].tolist() == list(numbers)
    assert graph.features["pay"][:2].tolist() == list(numbers)
    assert "'paid' is read as numbers" in capsys.readouterr().err


@pytest.mark.parametrize(
    "cells",
    [
        ("1,200", "950"),
        ("€1.200", "€950"),
        ("$1.200", "$950"),
        ("€5", "$5"),
        ("12%", "0.05"),
        ("3,4", "5,6"),
        ("1.5", "2,5"),
    ],
)
def test_amounts_that_could_be_misread_are_refused(read, cells):
    edges = 'from,to,paid/a,b,"{}"/b,c,"{}"'.format(*cells)
    with pytest.raises(gf.InputError, match="write plain numbers"):
        read(edges, weights=["paid"], skip_incomplete=True)
    with warns("the column is not used"):
        assert not read(edges).weights


def test_a_vertex_column_with_a_slip_is_not_dropped_in_silence(read):
    people = "/".join(f"v{i},{20 + 3 * i}" for i in range(9))
    with warns("'age' is 'forty' for the vertex 'w'.*not used"):
        read("from,to/v0,w", f"id,age/{people}/w,forty")


def test_incomplete_rows_are_skipped_only_on_request(read):
    edges = "from,to,w,day/a,b,1,1/a,,2,2/,c,2,3/b,c,tbc,4/c,d,5,/d,e,6,6"
    with pytest.raises(gf.InputError, match=r"line 3: an id is empty \(as in 1 more row\).*no target.*skip_incomplete"):
        read(edges, time="day")
    with pytest.warns(gf.GraphforgeWarning) as caught:
        assert rows(read(edges, time="day", skip_incomplete=True)) == [("a", "b", 1), ("d", "e", 6)]
    assert [str(warning.message).partition("skipped ")[2] for warning in caught] == [
        "2 rows without an end, from line 3",
        "1 row without a time in 'day', from line 6",
        "1 row without a number in 'w', from line 5",
    ]


@pytest.mark.parametrize(
    "header",
    [
        "Sender,Recipient,Sender team,Recipient team",
        "person1,person2,team1,team2",
        "source,target,from_team,to_team",
        "payer_id,payee_id,team_payer,team_payee",
    ],
)
def test_columns_for_each_end_describe_the_vertices(read, header):
    source, target, *named = header.split(",")
    edges = f"{header}/a,b,red,red/b,c,,blue/c,a,blue,red"
    assert by_name(read(edges, source=source, target=target), "team") == {"a": "red", "b": "red", "c": "blue"}
    graph = read(edges, source=source, target=target, edge_labels=named[:1])
    assert (list(graph.labels), list(graph.edge_labels)) == ([], named[:1])


def test_a_slip_in_such_columns_is_overruled_but_what_changes_stays_on_the_edges(read, capsys):
    ring = [f"v{i % 5},v{(i + 1) % 5},{'x' if i == 7 else 'y'},y,{3 * i},{i + 9}" for i in range(20)]
    with warns("line 9: 'v2' has the team 'x', but 'y' elsewhere"):
        graph = read("/".join(["from,to,from_team,to_team,from_cash,to_cash", *ring]))
    assert graph.labels["team"].tolist() == ["y"] * 5
    assert list(graph.weights) == ["from_cash", "to_cash"]
    assert "from_cash and to_cash stay on the edges, as a vertex's cash varies" in capsys.readouterr().err


def test_the_ids_of_a_table_of_vertices_are_found_by_their_values(read, capsys):
    graph = read("from,to/ann,bo/bo,cy", "id,login,team/1,cy,red/2,ann,red/3,bo,blue", labels=["team"], features=[])
    assert by_name(graph, "team") == {"ann": "red", "bo": "blue", "cy": "red"}
    assert "took the vertices' column 'login' as their ids" in capsys.readouterr().err


def test_each_unused_column_has_a_reason_and_only_types_are_offered(read, capsys):
    edges = [f"{i},v{i},v{i + 1},what we said in week {i % 2},{'ab'[i % 2]}x" for i in range(8)]
    people = [f"v{i},{7001 + i},2020-01-0{i + 1},Name{i}," for i in range(9)]
    read("/".join([",from,to,memo,via", *edges]), "/".join(["id,Staff no,hired,called,fax", *people]))
    said = capsys.readouterr().err
    assert (
        "not used: Staff no (ids), called (text with 9 values), fax (empty), column1 (row numbers), "
        "memo (text), via (types)"
    ) in said
    assert "features: hired" in said
    assert "edge_labels=['via']" in said
    assert "edge_labels=['memo']" not in said


def test_a_busy_vertex_called_na_may_be_a_missing_end(read):
    with warns("NA is an end of 2 edges"):
        read("from,to/a,NA/b,NA")


def test_codes_that_pass_for_amounts_are_pointed_out(read):
    with warns(r"'status' is read as an amount.*edge_labels=\['status'\]"):
        read("from,to,status/a,b,200/b,c,404")


@pytest.mark.parametrize("last_row", ["", "/Total,,,2,7,5,14"])
@pytest.mark.parametrize("last_column", [False, True])
def test_a_matrix_may_say_more_of_its_vertices(read, last_row, last_column):
    table = f"name,team,age,a,b,c,Total/a,red,30,0,2,0,2/b,red,41,2,0,5,7/c,blue,52,0,5,0,5{last_row}"
    graph = read(table if last_column else "/".join(row.rpartition(",")[0] for row in table.split("/")))
    assert rows(graph) == [("a", "b", 2), ("b", "c", 5)]
    assert by_name(graph, "team") == {"a": "red", "b": "red", "c": "blue"}
    assert by_name(graph, "age") == {"a": 30, "b": 41, "c": 52}


def test_a_column_that_is_like_the_matrix_is_a_vertex_with_no_row(read):
    assert ("b", "d") in rows(read(",a,b,c,d/a,0,1,0,1/b,1,0,1,1/c,0,1,0,1"))


def test_a_reader_that_gives_too_many_values_is_refused():
    ids = pa.array(["a", "b"])
    with pytest.raises(gf.InputError, match="'k' has 3 values for 2 vertices"):
        assemble(gf.Records("g", ids[:1], ids[1:], {}, ids, {"k": pa.array(list("xyx"))}), gf.ReadOptions())


@pytest.mark.parametrize("cells", [("1.200", "950"), ("1.200", "12.501")])
def test_points_that_may_mark_thousands_are_pointed_out(read, cells):
    with warns(r"line 2: the weight 'w' is 1\.200, which is ambiguous"):
        read("from;to;w/a;b;{}/b;c;{}".format(*cells))
    with warns(r"for the vertex 'a', the feature 'pay' is 1\.200, which is ambiguous"):
        read("from;to/a;b", "id;pay/a;{}/b;{}/c;".format(*cells))


def test_several_targets_in_a_cell_are_pointed_out_and_split_on_request(read):
    edges = 'from,to,kb/ann,"bo; cy;",5/bo,cy,7/cy,di,1'
    with warns("line 2: 'bo; cy;' is read as one vertex; if it lists several, give split=';'"):
        read(edges)
    assert rows(read(edges, split=";")) == [("ann", "bo", 5), ("ann", "cy", 5), ("bo", "cy", 7), ("cy", "di", 1)]
    with pytest.raises(gf.InputError, match="line 5: an id is empty"):
        read(edges + "/di,;,2", split=";")
    assert read('from,to/"Lee, Ann","Li, Bo"/"Li, Bo",Lee').n_nodes == 3


def test_a_preamble_and_a_repeated_header_are_no_edges(read):
    edges = "ACME,,/Exported by,J. Smith,//Payer,Payee,Sum/ann,bo,1/Payer,Payee,Sum/bo,cy,2"
    assert rows(read(edges)) == [("ann", "bo", 1), ("bo", "cy", 2)]
    assert rows(read(edges, source="Payer", target="Payee")) == [("ann", "bo", 1), ("bo", "cy", 2)]


def test_a_vertex_listed_twice_is_placed_in_its_own_file(read):
    with pytest.raises(gf.InputError, match=r"g\.nodes\.csv, line 4: the vertex 'a' is listed twice"):
        read("from,to/a,b", "id,k/a,x/b,x/a,y")


@pytest.fixture
def book(tmp_path):
    sheets = {
        "Read me": [["By", "ann"]],
        "May": [["Payer", "Payee", "Sum\n(gross)"], ["ann", "bo", 1], [], ["bo", "cy\nlee", 2], ["ann", "di", "?"]],
        "June": [["Payer", "Payee", "Sum"], ["di", "bo", 7], ["di", "ann", 8]],
        "Staff": [["Employee", "Age"], ["ann", 30.5], ["bo", 41], ["di", 52]],
    }
    book = openpyxl.Workbook(write_only=True)
    for title, cells in sheets.items():
        list(map(book.create_sheet(title).append, cells))
    book.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


def test_sheets_are_chosen_by_name_or_by_what_they_hold(book, read):
    ends = {"source": "Payer", "target": "Payee"}
    for nodes in (None, book):
        graph = gf.read(book, sheet="June", nodes=nodes, **ends)
        assert rows(graph) == [("di", "ann", 8), ("di", "bo", 7)]
        assert by_name(graph, "Age") == {"ann": 30.5, "bo": 41, "di": 52}
    with pytest.raises(gf.InputError, match="did you mean 'June'"):
        gf.read(book, sheet="Jun")
    with pytest.raises(gf.InputError, match="is not a workbook"):
        read("from,to/a,b", sheet="June")


@pytest.mark.parametrize("what", ["is hidden", "has hidden rows", "has hidden columns"])
def test_what_excel_does_not_show_is_pointed_out(book, what):
    staff = (opened := openpyxl.load_workbook(book))["Staff"]
    staff.sheet_state = "hidden" if what == "is hidden" else "visible"
    staff.row_dimensions[2].hidden, staff.column_dimensions["B"].hidden = "rows" in what, "columns" in what
    opened.save(book)
    with warns(f"the sheet 'Staff' {what}, and all of it is read"):
        gf.read(book, sheet="June", source="Payer", target="Payee")


def test_a_second_sheet_with_the_same_header_is_not_taken_for_the_vertices(tmp_path):
    table = pd.DataFrame({"Mentor name": ["ann", "bo", "cy"], "Pupil name": ["bo", "cy", "di"]})
    with pd.ExcelWriter(tmp_path / "g.xlsx") as book:
        for title in ("May", "June"):
            table.to_excel(book, sheet_name=title, index=False)
    with warns("the sheet 'June' holds edges too"):
        assert not gf.read(tmp_path / "g.xlsx").labels


def test_a_fault_is_placed_as_the_spreadsheet_numbers_its_rows(book, capsys):
    assert main(["info", str(book), "--source", "Payer", "--target", "Payee", "--weight", "Sum (gross)"]) == 2
    said = capsys.readouterr().err
    assert "sheet 'May', row 5: the weight 'Sum (gross)' is '?'" in said
    assert "the sheet 'June' holds edges too, and only 'May' is read; choose with --sheet" in said


def test_a_written_workbook_holds_text_numbers_and_dates_and_is_the_same_each_time(tmp_path):
    days = [dt.datetime(2026, 1, day, 9, 30) for day in (1, 2, 5)]
    log = pd.DataFrame({"from": list("aba"), "to": list("bcb"), "at": days, "kind": ["=1+1", "x", "x"], "w": 1.5})
    real = gf.read(log, time="at", edge_labels=["kind"], directed=True)
    gf.write(real, path := tmp_path / "g.xlsx")
    first = list(openpyxl.load_workbook(path)["edges"].rows)[1]
    assert [cell.value for cell in first] == ["a", "b", days[0], "=1+1", 1.5]
    assert first[3].data_type == "s"
    back = gf.read(path, time="at", edge_labels=["kind"], directed=True)
    assert pd.to_datetime(back.to_pandas()[0]["at"]).tolist() == days
    gf.write(back, path)
    assert openpyxl.load_workbook(path)["edges"]["C2"].value == days[0]
    with zipfile.ZipFile(path) as archive:
        assert {member.date_time[0] for member in archive.infolist()} == {1980}
        assert str(dt.date.today().year).encode() + b"-" not in archive.read("docProps/core.xml")


def test_what_a_sheet_cannot_hold_is_refused(tmp_path):
    with pytest.raises(gf.InputError, match=r"cannot hold the text 'a\\x07' in 'k'"):
        gf.write(gf.Graph.from_edges([(0, 1)], labels={"k": ["a\a", "b"]}), tmp_path / "g.xlsx")
    with pytest.raises(gf.InputError, match="1,048,575 rows, and the vertices need 1,048,576"):
        gf.write(gf.Graph.from_edges([(0, 1)], 2**20), tmp_path / "g.xlsx")
    assert list(tmp_path.iterdir()) == []
