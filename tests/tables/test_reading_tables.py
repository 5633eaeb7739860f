"""Reading several tables: their keys, the roles of their columns, and what is refused."""

import json
import uuid

import numpy as np
import pandas as pd
import pytest

import graphforge as gf

PEOPLE = "id,name\n1,Ann Lee\n2,Bo Ek\n3,Cy Roy\n"
SCHEMA = json.dumps({"tables": {"people": {"key": "id"}, "pets": {"key": "id", "foreign_keys": {"keeper": "people"}}}})
RNG = np.random.default_rng(0)


def keys(database):
    return {name: (entry["key"], entry["foreign_keys"]) for name, entry in database.schema["tables"].items()}


def test_keys_are_found_by_name_and_containment(shop):
    frames = shop.to_pandas()
    frames["customers"] = frames["customers"].rename(columns={"referrer": "parent_customer_id"})
    found, wanted = keys(gf.read(frames)), keys(shop)
    wanted["customers"] = ("id", {"country": "countries", "parent_customer_id": "customers"})
    assert found == wanted


def test_text_keys_need_no_name():
    airports = pd.DataFrame({"iata": ["OSL", "CPH", "ARN", "HEL"], "lanes": [2, 3, 3, 3]})
    legs = pd.DataFrame({"a": ["OSL", "CPH", "ARN"], "b": ["CPH", "HEL", "OSL"]})
    assert keys(gf.read({"airports": airports, "legs": legs}))["legs"] == (None, {"a": "airports", "b": "airports"})


def test_a_count_is_no_key_though_the_keys_hold_it():
    tags, users = pd.DataFrame({"id": range(1, 6)}), pd.DataFrame({"id": range(100)})
    posts = pd.DataFrame({"user_id": RNG.integers(100, size=300), "tags": RNG.integers(1, 6, 300)})
    posts["stars"], posts["age"] = RNG.integers(1, 6, 300), RNG.integers(18, 70, 300)
    assert keys(gf.read({"tags": tags, "users": users, "posts": posts}))["posts"] == (None, {"user_id": "users"})


@pytest.mark.parametrize(
    ("column", "values", "words"),
    [("owner_id", [1, 2, 2, 3], "could refer to people or teams"), ("person_id", [1, 7, 8, 9], "only 25% of its")],
)
def test_a_doubtful_key_is_refused(column, values, words):
    people = pd.DataFrame({"id": [1, 2, 3]})
    with pytest.raises(gf.InputError, match=f"pets.{column} .*{words}.*schema="):
        gf.read({"people": people, "teams": people, "pets": pd.DataFrame({column: values})})


@pytest.mark.parametrize(
    ("pets", "words"),
    [
        ("id,keeper\n1,1\n\n2,9\n", r"pets.csv, line 4: keeper '9' is in no row of people.*skip_incomplete"),
        ("id,keeper\n1,1\n1,2\n", r"pets.csv, line 3: id '1' repeats"),
        ("id,keeper\n1,1\n,2\n", r"pets.csv, line 3: id is empty"),
        ("id,keeper\n1,1\n2,1,0\n", r"pets.csv, line 3: expected 2 cells, found 3"),
        ("id,owner\n1,1\n", r"pets.csv: unknown column 'keeper'"),
        ("id,keeper,kg\n" + "".join(f"{n},1,{n}\n" for n in range(20)) + "20,1,4o\n", r"line 22: 'kg' is '4o'"),
    ],
)
def test_a_fault_names_its_table_and_line(folder, pets, words):
    with pytest.raises(gf.InputError, match=words):
        gf.read(folder(people=PEOPLE, pets=pets, schema=SCHEMA))


def test_skipping_a_row_skips_those_that_refer_to_it(folder):
    schema = json.loads(SCHEMA)
    schema["tables"]["visits"] = {"foreign_keys": {"pet": "pets"}}
    path = folder(people=PEOPLE, pets="id,keeper\n1,9\n2,3\n3,\n", visits="pet\n3\n1\n2\n", schema=json.dumps(schema))
    with pytest.warns(gf.GraphforgeWarning) as caught:
        read = gf.read(path, skip_incomplete=True)
    assert ["line 2" in str(caught[0].message), "skipped 1 row that refer" in str(caught[1].message)] == [True, True]
    assert read.table("pets").to_pydict() == {"id": [2, 3], "keeper": [3, None]}
    assert (read.table("visits")["pet"].to_pylist(), read.rows["visits"].parents["pet"].tolist()) == ([3, 2], [1, 0])


@pytest.mark.parametrize(
    ("schema", "words"),
    [
        ('{"tables": {\n"pets" 1}}', "line 2: this is not JSON"),
        ('{"pets": {}}', "expected"),
        ('{"tables": {"pets": {"foreign_key": {}}}}', "unknown field 'foreign_key'; the fields are key,"),
        ('{"tables": {"pets": {"foreign_keys": {"keeper": "peple"}}, "people": {}}}', "did you mean 'people'"),
        ('{"tables": {"pets": {"foreign_keys": {"keeper": "people"}}, "people": {}}}', "which has no key"),
        ('{"tables": {"pets": {"numeric": ["id"], "text": ["id"]}}}', "both 'numeric' and 'text'"),
    ],
)
def test_a_faulty_schema_is_refused(folder, schema, words):
    with pytest.raises(gf.InputError, match=words):
        gf.read(folder(people=PEOPLE, pets="id,keeper\n1,1\n", schema=schema))


def test_no_row_of_a_table_is_taken_for_a_comment_or_a_title(folder):
    path = folder(tags="tag name\n#one day\n%two\nthree\n", uses="tag\n#one day\n%two\n%two\nthree\n")
    assert gf.read(path).rows["uses"].parents["tag"].tolist() == [0, 1, 1, 2]


def test_what_a_parent_fixes_counts_once_for_each_parent():
    buyers = pd.DataFrame({"id": range(12)})
    bills = pd.DataFrame({"buyer": np.arange(240) % 12, "state": RNG.choice(["paid", "open", "late"], 240)})
    bills["place"], bills["first_name"] = "Road " + bills["buyer"].astype(str), RNG.choice(["Al", "Bo", "Cy"], 240)
    entry = gf.read({"buyers": buyers, "bills": bills}).schema["tables"]["bills"]
    assert (entry["categorical"], entry["text"]) == (["state"], ["place", "first_name"])


def test_names_are_never_shown():
    full, short = (
        [f"{a} {b}" for a in ("Ann", "Bo", "Éva") for b in ("Lee", "de Roy")],
        ["rosa", "dubois", "li", "olsen", "kim"],
    )
    users = pd.DataFrame({"id": range(200), "handle": [f"{short[n % 5 if n % 3 else 0]}_{n}" for n in range(200)]})
    users["nick"] = [f"zork{chr(97 + n % 26)}{chr(97 + n // 26)}" for n in range(200)]
    posts = pd.DataFrame(
        {"user": np.arange(300) % 200, "about": RNG.choice(full, 300), "created_by": RNG.choice(short, 300)}
    )
    posts["mention"], posts["mood"] = RNG.choice(users["nick"][:6], 300), RNG.choice(["Very Glad", "sad", "so-so"], 300)
    posts["memo"] = ["rent" if n % 9 else f"gift for Chloé, {n}" for n in range(300)]
    model = gf.fit(real := gf.read({"users": users, "posts": posts}), seed=0)
    assert real.schema["tables"]["posts"]["categorical"] == ["mood"]
    written = "".join(frame.to_csv() for frame in model.sample(1).to_pandas().values())
    assert [word for word in (*full, "rosa", "dubois", "zorkaa", "Chloé") if word in written] == []


def test_times_of_day_markers_and_uuids_keep_their_sense():
    ids = [str(uuid.UUID(bytes=RNG.bytes(16))) for _ in range(260)]
    rooms = pd.DataFrame({"id": ids[:60], "valid_to": np.where(np.arange(60) % 2, "9999-12-31", "2020-03-05")})
    slots = pd.DataFrame({"id": ids[60:], "room": RNG.choice(ids[:60], 200)})
    slots["start"] = [f"{hour:02}:{minute:02}" for hour, minute in RNG.integers([8, 0], [18, 60], (200, 2))]
    fake = gf.fit({"rooms": rooms, "slots": slots}, seed=0).sample(1).to_pandas()
    assert fake["slots"]["start"].str.fullmatch(r"(0[89]|1[0-7]):[0-5]\d").all()
    assert fake["rooms"]["valid_to"].value_counts().to_dict() == pytest.approx(
        {"9999-12-31": 30, "2020-03-05": 30}, abs=2
    )
    assert len({*fake["rooms"]["id"], *fake["slots"]["id"], *ids}) == 2 * len(ids)


def test_composite_keys_are_found_under_a_prefix():
    courses = pd.DataFrame({"Dept": ["BIO", "BIO", "ART", "ART"], "No.": [1, 2, 1, 2]})
    sections = courses.merge(pd.DataFrame({"Term": ["2024S", "2024W"]}), how="cross")
    needs = pd.DataFrame({"Dept": ["BIO", "ART"], "No.": [2, 2], "PDept": ["BIO", "BIO"], "PNo": [1, 1]})
    found = keys(gf.read({"courses": courses, "seats": sections.loc[[0, 0, 3]], "sections": sections, "needs": needs}))
    assert found["seats"][1] == {"Dept,No.,Term": "sections"}
    assert found["needs"][1] == {"Dept,No.": "courses", "PDept,PNo": "courses"}


def test_options_for_one_graph_are_refused(shop):
    with pytest.raises(gf.InputError, match="option for directed is about one graph"):
        gf.read(shop.to_pandas(), directed=True)
    with pytest.raises(gf.InputError, match="a schema is for several tables"):
        gf.read("karate", schema={"tables": {}})


def test_a_relation_is_an_ordinary_graph(shop):
    frames, reviews, friends = shop.to_pandas(), shop.relation("reviews"), shop.relation("friends")
    products = {key: 120 + row for row, key in enumerate(frames["products"]["id"])}
    wanted = {(row.customer - 1, products[row.product]): row.stars for row in frames["reviews"].itertuples()}
    assert dict(zip(map(tuple, reviews.edges.tolist()), reviews.weights["stars"].tolist(), strict=True)) == wanted
    assert reviews.labels["side"][[0, -1]].tolist() == ["customers", "products"]
    assert (friends.n_nodes, friends.n_edges, friends.directed) == (120, len(frames["friends"]), False)
    assert shop.relation("customers.referrer").directed and "tier" in friends.labels
