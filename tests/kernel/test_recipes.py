import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphforge as gf
from graphforge.recipes.syntax import Term, parse, spell

values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text(),
    lambda inner: st.lists(inner, max_size=3),
    max_leaves=5,
)


@given(values)
def test_what_is_spelt_parses_back(value):
    assert parse(spell(Term("a", {"x": value}))) == [Term("a", {"x": value})]


@given(st.text("ab1_+=,.()[]{}'\"\\ -e", max_size=20))
def test_any_text_parses_or_is_an_input_error(text):
    with contextlib.suppress(gf.InputError):
        assert parse(text)


@pytest.mark.parametrize(
    ("recipe", "message"),
    [
        ("cl+aggm", "did you mean 'agm'"),
        ("cl(exact_degree=true)", "did you mean 'exact_degrees'"),
        ("cl(exact_degrees=3)", "true or false"),
        ("tcl(rho=2)", "at most 1"),
        ("cl+er", "not both cl and er"),
        ("cl+", "expected a plugin's name"),
        ("cl(x=__import__('os'))", "cannot read"),
    ],
)
def test_slips_are_explained(toy, recipe, message):
    with pytest.raises(gf.InputError, match=message):
        gf.fit(toy(), recipe, seed=0)


def test_order_is_free_and_empty_slots_are_filled(toy):
    assert gf.fit(toy(), " mean + tcl( rho = 0.5 )", seed=0).recipe == "tcl(rho=0.5)+independent+mean"
