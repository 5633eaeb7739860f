"""Which numbers are amounts."""

import pyarrow as pa
import pytest

import graphforge as gf


def weights(name, values, **options):
    graph = gf.read(pa.table({"source": list("abc"), "target": list("bcd"), name: values}), **options)
    return {name: column.tolist() for name, column in graph.weights.items()}


@pytest.mark.parametrize(
    "name", ["month", "Weekday", "DayOfWeek", "dep_hour", "block_number", "blockNumber", "block", "nonce", "dep_time"]
)
def test_a_place_in_a_calendar_or_a_sequence_is_a_weight_only_if_named(name):
    assert weights(name, [3, 7, 5]) == {}
    assert weights(name, [3, 7, 5], weights=[name]) == {name: [3, 7, 5]}


@pytest.mark.parametrize(
    "name", ["air_time", "ActualElapsedTime", "travel time", "days", "calls_per_month", "number", "blocks"]
)
def test_durations_rates_and_counts_are_weights(name):
    assert weights(name, [3, 7, 5]) == {name: [3, 7, 5]}


@pytest.mark.parametrize("values", [[20230114, 20230302, 19991231], [202301, 202312, 202407], [202301141530] * 3])
def test_dates_as_digits_are_no_weights(values):
    assert weights("posted", values) == {}
    assert weights("amount", values) == {"amount": values}
    assert weights("posted", [*values[:2], 20231345]) != {}


@pytest.mark.parametrize("mark", [" ", "\u00a0", "\u202f", "'"])
def test_thousands_that_are_set_off(mark):
    assert weights("sum", [f"1{mark}250", "980", f"112{mark}400"]) == {"sum": [1250, 980, 112400]}


def test_a_list_of_numbers_is_not_read_as_thousands():
    with pytest.warns(gf.GraphforgeWarning, match="not used"):
        assert weights("rooms", ["101 102", "103", "104 105"]) == {}
