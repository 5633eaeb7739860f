from datetime import UTC, date, datetime

import numpy as np
import pyarrow as pa
import pytest

from graphforge import InputError
from graphforge.files.values.times import looks_like_times, read_times
from graphforge.graph.times import TimeForm


def read(values, order=None):
    column = values if isinstance(values, pa.Array) else pa.array(values)
    return read_times("sent", column, lambda row: f"log.csv, line {row + 2}", order)


def instant(text):
    parsed = datetime.fromisoformat(text)
    return (parsed if parsed.tzinfo else parsed.replace(tzinfo=UTC)).timestamp()


@pytest.mark.parametrize(
    ("texts", "first"),
    [
        (["2024-02-29T09:05:07", "1969-12-31T23:59:59"], "2024-02-29T09:05:07"),
        (["2024-02-29 09:05:07.250", "2024-03-01 00:00:00.001"], "2024-02-29T09:05:07.25"),
        (["2024-02-29T09:05:07Z"], "2024-02-29T09:05:07"),
        (["2024-02-29 09:05:07 UTC"], "2024-02-29T09:05:07"),
        (["2024-02-29T09:05:07+05:30"], "2024-02-29T09:05:07+05:30"),
        (["2024-02-29 09:05:07-08"], "2024-02-29T09:05:07-08:00"),
        (["2024-03-30T12:00:00+01:00", "2024-03-31T12:00:00+02:00"], "2024-03-30T11:00:00"),
        (["2024-02-29", "2023-01-01"], "2024-02-29"),
        (["2024/2/9 9:05"], "2024-02-09T09:05"),
        (["01/02/2024 09:05", "13/02/2024 17:00"], "2024-02-01T09:05"),
        (["1/2/24 12:05 AM", "1/13/24 12:30 PM", "12/1/24 3:00 PM"], "2024-01-02T00:05"),
        (["01.02.2024"], "2024-02-01"),
        (["05-JAN-99"], "1999-01-05"),
        (["January 5, 2024", "May 17, 2024"], "2024-01-05"),
        (["Mon, 14 May 2001 16:39:00 -0700"], "2001-05-14T16:39:00-07:00"),
        (["10/Oct/2000:13:55:36 +0000"], "2000-10-10T13:55:36"),
        (["20240229T090507Z"], "2024-02-29T09:05:07"),
        ([20240229, 20231231], "2024-02-29"),
        ([20240229090507], "2024-02-29T09:05:07"),
    ],
)
def test_dates_are_read_rightly_and_written_as_they_came(texts, first):
    ticks, form = read(texts)
    assert ticks[0] / 10**form.digits == instant(first)
    assert form.written(ticks).to_pylist() == texts


@pytest.mark.parametrize(
    ("values", "ticks", "day"),
    [
        ([3, 1, 2], [3, 1, 2], 0),
        ([0.5, -1.25], [50, -125], 0),
        ([1_700_000_000], [1_700_000_000], 86_400),
        ([1_700_000_000.123], [1_700_000_000_123], 86_400_000),
        ([1_700_000_000_123], [1_700_000_000_123], 86_400_000),
        ([1_700_000_000_123_456_789], [1_700_000_000_123_456_789], 86_400 * 10**9),
        ([45292.4375], [1_704_105_000], 86_400),
        ([45292.041667, 45292.000012], [1_704_070_800, 1_704_067_201], 86_400),
    ],
)
def test_numbers_stay_numbers(values, ticks, day):
    for column in (values, [f" {value} " for value in values]):
        found, form = read(column)
        assert (found.tolist(), form.ticks_in_a_day) == (ticks, day)
        assert form.written(found).to_pylist() == values


@pytest.mark.parametrize(
    "column",
    [
        pa.array([1_700_000_000_123], pa.timestamp("ms", "Asia/Tokyo")),
        pa.array([1_700_000_000], pa.timestamp("s")),
        pa.array([date(2024, 2, 29)]),
        pa.array(["2023-12", "2024-01"]),
    ],
)
def test_typed_columns_and_months_keep_their_type(column):
    ticks, form = read(column)
    assert form.written(ticks).equals(column)


@pytest.mark.parametrize(("day", "following"), [("15", "2024-02-15"), ("31", "2024-02-29")])
def test_monthly_dates_stay_monthly(day, following):
    texts = [f"2023-{month}-{day}" for month in ("07", "08", "10", "12")]
    ticks, form = read(texts)
    assert np.diff(ticks).tolist() == [1, 2, 2]
    assert form.written(np.r_[ticks, ticks[-1] + 2]).to_pylist() == [*texts, following]


def test_a_column_is_written_as_its_fullest_value():
    ticks, form = read(["2024-01-01", "2024-01-01 10:00:00.5", "2024-01-01 10:00"])
    assert form.written(ticks).to_pylist() == [f"2024-01-01 {t}" for t in ("00:00:00.0", "10:00:00.5", "10:00:00.0")]


def test_times_from_several_zones_keep_their_instants():
    texts = ["2024-01-01T10:00:00+09:00", "2024-01-01T10:00:00-05:00", "2024-01-02T10:00:00-05:00"]
    ticks, form = read(texts)
    assert [instant(text) for text in form.written(ticks).to_pylist()] == [instant(text) for text in texts]
    assert form.local(ticks)[1] % 86_400 == 10 * 3600


def test_the_order_of_day_and_month_can_be_given():
    for order, meant in (("day-first", "2024-02-01"), ("month-first", "2024-01-02")):
        ticks, form = read(["01/02/2024"], order)
        assert (ticks[0], form.order) == (instant(meant), order)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (["01/02/2024", "03/04/2024"], "line 2.*day-first or month-first"),
        (["13/02/2024", "14/02/2024", "02/15/2024"], "line 4.*no such month"),
        (["2023-02-28", "2023-02-29"], "line 3.*no such day"),
        ([20230228, 20230229], "line 3.*no such day"),
        (["2023-02-28 10:00", "2023-02-28 25:00"], "line 3.*not a time of day"),
        (["2023-02-28", "0001-01-01"], "line 3.*missing date"),
        (["2023-02-28", ""], "line 3.*no time"),
        (["5", "NULL"], "line 3.*no time"),
        ([5, None], "line 3.*no time"),
        ([5.0, float("nan")], "line 3.*no time"),
        ([5.0, float("inf")], "line 3.*too large"),
        (["5", "6", "soon"], "line 4.*not a number"),
        (["1,500", "900"], "line 2.*decimal comma"),
        (["soon"], "line 2.*not a time"),
        (["soon", "2023-02-28"], "line 2.*as the others are"),
        (["2023-02-28T10:00Z", "2023-02-28T10:00"], "line 3.*no time zone"),
        ([1_700_000_000] * 200 + [0], "line 202.*Unix seconds"),
    ],
)
def test_bad_times_are_refused_by_line(values, message):
    with pytest.raises(InputError, match=message):
        read(values)


def test_logs_share_the_finest_form():
    (coarse, whole), (fine, fractional) = read([1, 2]), read([0.25])
    form, ticks = TimeForm.common([whole, fractional], [coarse, fine])
    assert form.written(np.concatenate(ticks)).to_pylist() == [1, 2, 0.25]
    with pytest.raises(InputError, match="different kinds"):
        TimeForm.common([whole, read(["2024-01-01"])[1]], [coarse, fine])


def test_columns_of_times_are_recognised():
    assert looks_like_times("created_at", pa.array([5])) and looks_like_times("x", pa.array(["2024-01-31"]))
    assert not looks_like_times("times_seen", pa.array([5])) and not looks_like_times("time", pa.array(["long"]))
