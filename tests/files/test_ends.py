"""Which two columns are the ends: found, or refused with the right suggestion."""

import re

import numpy as np
import pyarrow as pa
import pytest

import graphforge as gf

OTHERS = {
    "row": lambda rng, n: np.arange(1, n + 1),
    "hash": lambda rng, n: [f"h{number:x}" for number in rng.integers(2**60, size=n)],
    "date": lambda rng, n: [f"2020-01-{day} 10:00" for day in rng.integers(10, 29, n)],
    "unix": lambda rng, n: 1_500_000_000 + 20 * np.arange(n),
    "real": lambda rng, n: rng.random(n).round(3) * 50,
    "small": lambda rng, n: rng.integers(1, 6, n),
    "large": lambda rng, n: rng.integers(1000, 60_000, n),
    "kind": lambda rng, n: rng.choice(["low", "mid", "high"], n),
}
SPELLINGS = {"word": "p{}".format, "number": str, "other": "o{}".format, "group": lambda v: f"g{v % 7}"}


def table(spec, n_rows):
    """Make a table from ``name:content``. S.word is the sources as words, and t.group describes the targets."""
    rng = np.random.default_rng(0)
    edges = np.array([rng.choice(max(12, n_rows // 6), 2, replace=False) for _ in range(n_rows)])
    columns, ends = {}, {}
    for name, content in (column.split(":") for column in spec.split(",")):
        end, _, spelling = content.partition(".")
        if spelling:
            columns[name] = ends[end] = list(map(SPELLINGS[spelling], edges[:, int(end in "Tt")]))
        else:
            columns[name] = OTHERS[content](rng, n_rows)
    return pa.table(columns), ends


@pytest.mark.parametrize("n_rows", [40, 600])
@pytest.mark.parametrize(
    "spec",
    [
        "pickup:date,dropoff:date,passengers:small,km:real,payment:kind,pickup_zone:S.word,dropoff_zone:T.word",
        "pickup_borough:s.group,dropoff_borough:t.group,pickup_zone:S.word,dropoff_zone:T.word",
        "begin:date,end:date,originator_bank:S.word,originator_iso:s.group,beneficiary_bank:T.word,beneficiary_iso:t.group",
        "VendorID:small,at:date,RatecodeID:small,PULocationID:S.number,DOLocationID:T.number,fare:real",
        "ride_id:hash,start_name:S.word,start_code:s.other,end_name:T.word,end_code:t.other",
        "hash:hash,nonce:large,from_address:S.word,to_address:T.other,value:real",
        "id:row,case_id:small,booked:date,payer:S.word,payee:T.other,amount:real",
        "id:row,to_account:T.word,from_account:S.word",
        "Flow ID:hash,Src IP:S.word,Src Port:large,Dst IP:T.word,Dst Port:large",
        "date:date,home_goals:small,away_goals:small,home_team:S.word,away_team:T.word",
        "score1:small,score2:small,team1:S.word,team2:T.word",
        "block:large,tx:hash,von:S.word,nach:T.word,betrag:real",
        "ticket:row,priority:kind,impact:kind,opened_by:S.word,assigned_to:T.word",
        "from:date,to:date,lender:S.word,borrower:T.word",
        "review_id:hash,user_id:S.word,business_id:T.other,stars:small",
        "user_id:S.word,item_id:T.other,start:large,end:large",
        "date:date,user:S.word,page:T.other",
    ],
)
def test_the_ends_are_found_among_other_columns(spec, n_rows):
    edges, ends = table(spec, n_rows)
    found = gf.Records.of_tables("t", edges)
    assert (found.source.to_pylist(), found.target.to_pylist()) == (ends["S"], ends["T"])


@pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
@pytest.mark.parametrize(
    "spec",
    [
        "a:unix,b:S.number,c:T.number,d:s.group,e:t.group",
        "a:S.number,b:T.number,c:small,d:s.group,e:t.group",
        "a:row,b:S.word,c:T.word",
        "a:S.word,b:T.other,c:date,d:hash",
    ],
)
def test_the_ends_are_found_with_no_header(tmp_path, spec):
    edges, ends = table(spec, 200)
    edges.to_pandas().to_csv(tmp_path / "g.csv", header=False, index=False)
    graph = gf.read(tmp_path / "g.csv", directed=True)
    assert set(map(tuple, graph.names[graph.edges].tolist())) == set(zip(ends["S"], ends["T"], strict=True))


@pytest.mark.parametrize(
    ("spec", "suggested"),
    [
        ("customer:S.word,merchant:T.other,category:kind,amount:real", ("customer", "merchant")),
        ("n:large,opened_by:S.word,assigned_to:T.word,closed_by:s.word", ("opened_by", "assigned_to")),
        ("id:row,q1:small,q2:small,q3:small", None),
        ("name:hash,before:kind,after:kind", None),
        ("day:date,open:real,close:real", ()),
    ],
)
def test_with_no_clear_winner_the_best_pair_is_suggested(spec, suggested):
    with pytest.raises(gf.InputError, match="cannot tell the edges' ends") as refusal:
        gf.read(table(spec, 300)[0])
    first = re.search(r"source='(\w+)', target='(\w+)'", str(refusal.value))
    assert suggested in (None, first.groups() if first else ())
    assert "adjacency" not in str(refusal.value)


def test_columns_of_friends_are_no_pair_of_ends():
    names = [f"p{i}" for i in range(30)]
    with pytest.raises(gf.InputError, match="layout='adjacency'"):
        gf.read(pa.table({"name": names, "friend1": names[1:] + names[:1], "friend2": names[5:] + names[:5]}))
