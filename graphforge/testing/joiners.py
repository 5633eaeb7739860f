"""Checks for joiners, and the tables that they are tried on. A check's docstring is the advice shown if it fails."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyarrow as pa

from graphforge.files.databases.dispatch import read_database
from graphforge.model import fit, load
from graphforge.relational.value import Database
from graphforge.testing.subject import Subject, baseline, require

_KEYS: dict[str, Any] = {
    "countries": {"key": "code"},
    "customers": {"key": "id", "foreign_keys": {"country": "countries", "referrer": "customers"}},
    "products": {"key": "id"},
    "cards": {"key": "id", "foreign_keys": {"customer": "customers"}},
    "orders": {"key": "id", "foreign_keys": {"customer": "customers"}},
    "lines": {"key": ["order", "line"], "foreign_keys": {"order": "orders", "product": "products"}},
    "returns": {"foreign_keys": {"order,line": "lines"}},
    "reviews": {"foreign_keys": {"customer": "customers", "product": "products"}},
    "friends": {"foreign_keys": {"customer": "customers", "friend": "customers"}, "undirected": True},
}


def example_tables(n_customers: int = 120, seed: int = 0) -> Database:
    """Return a made-up shop, with a key of every sort: optional, one-to-one, composite and self-referring.

    Friends mostly share a country, customers mostly review what they have bought, and orders follow their sign-up.

    Examples
    --------
    >>> example_tables().relations
    ['reviews', 'friends']
    """
    rng, people = np.random.default_rng(seed), np.arange(n_customers)
    codes, country = np.array(["DE", "FR", "JP", "BR"]), np.sort(rng.choice(4, n_customers, p=[0.4, 0.3, 0.2, 0.1]))
    joined, busy = np.datetime64("2023-01-01") + rng.integers(500, size=n_customers), rng.lognormal(0, 0.8, n_customers)
    by_date = np.argsort(joined, kind="stable")
    referrer = np.empty(n_customers, np.int64)
    referrer[by_date] = np.where(rng.random(n_customers) < 0.5, by_date[rng.integers(people + 1)], by_date)
    prices = np.round(rng.lognormal(3, 0.7, n_customers // 3), 2)
    buyer = rng.choice(people, 3 * n_customers, p=busy / busy.sum())
    order = np.repeat(np.arange(len(buyer)), rng.integers(1, 5, len(buyer)))
    line, product = 1 + np.arange(len(order)) - order.searchsorted(order), rng.zipf(1.4, len(order)) % len(prices)
    quantity, returned = rng.integers(1, 4, len(order)), np.flatnonzero(rng.random(len(order)) < 0.1)
    reviews = np.unique(np.column_stack([buyer[order], product])[rng.random(len(order)) < 0.4], axis=0)
    friends = np.column_stack(
        [people.repeat(3), (people.repeat(3) + rng.integers(1, 9, 3 * n_customers)) % n_customers]
    )
    friends, holders = np.unique(np.sort(friends), axis=0), np.flatnonzero(busy > 1)
    tables = {
        "countries": {"code": codes, "name": ["Germany", "France", "Japan", "Brazil"]},
        "customers": {
            "id": people + 1,
            "email": [f"person{number}@mail.test" for number in people],
            "country": codes[country],
            "referrer": pa.array(referrer + 1, mask=referrer == people),
            "tier": np.where(busy > 1.5, "gold", "plain"),
            "joined": joined,
        },
        "products": {"id": [f"P-{1000 + 7 * number}" for number in range(len(prices))], "price": prices},
        "cards": {
            "id": np.arange(len(holders)) + 1,
            "customer": holders + 1,
            "points": rng.poisson(50 * busy[holders]),
        },
        "orders": {
            "id": np.arange(len(buyer)) + 1,
            "customer": buyer + 1,
            "placed": joined[buyer] + rng.geometric(0.02, len(buyer)),
        },
        "lines": {"order": order + 1, "line": line, "product": product, "price": prices[product], "quantity": quantity},
        "returns": {
            "order": order[returned] + 1,
            "line": line[returned],
            "reason": rng.choice(["late", "broken"], len(returned)),
        },
        "reviews": {
            "customer": reviews[:, 0] + 1,
            "product": reviews[:, 1],
            "stars": rng.binomial(4, 0.7, len(reviews)) + 1,
        },
        "friends": {"customer": friends[:, 0] + 1, "friend": friends[:, 1] + 1},
    }
    tables["lines"]["total"] = np.round(prices[product] * quantity, 2)
    for name in ("lines", "reviews"):
        tables[name]["product"] = np.array(tables["products"]["id"])[tables[name]["product"]]
    return read_database({name: pa.table(columns) for name, columns in tables.items()}, {"tables": _KEYS})


def _fitted(subject: Subject, **others: Any) -> Any:
    return fit(example_tables(40), baseline(), joiner=subject.entry.qualified, seed=0, **others)


def _same(first: Database, second: Database) -> bool:
    return all(first.table(name).equals(second.table(name)) for name in first.rows)


def makes_every_table(subject: Subject) -> None:
    """Return TableRows for each table that is not kept, with every column, and keep its KeyRules."""
    model = _fitted(subject)
    for scale in (0.5, 2):
        count = model.sample(1, scale=scale).rows["customers"].count
        require(count == 40 * scale, f"there are {count} customers at a scale of {scale}; follow request.sizes")


def refers_to_kept_tables(subject: Subject) -> None:
    """A kept table does not grow. Take its rows from request.kept, and let foreign keys name only those."""
    parents = _fitted(subject, keep="countries").sample(1, scale=3).rows["customers"].parents["country"]
    require(len(np.unique(parents)) > 1, "every customer has the same country")


def follows_its_seed_and_saves(subject: Subject) -> None:
    """Draw only from rng, and hold only numbers, text, arrays and attrs classes in the fitted state."""
    model = _fitted(subject)
    with TemporaryDirectory() as folder:
        model.save(path := Path(folder, "model.gfm"))
        again: Any = load(path)
    made = model.sample(1)
    require(_same(made, again.sample(1)), "the same seed gave another sample after saving")
    require(not _same(made, model.sample(2)), "two seeds gave the same sample")


SUITES = {"joiner": lambda _: [makes_every_table, refers_to_kept_tables, follows_its_seed_and_saves]}
