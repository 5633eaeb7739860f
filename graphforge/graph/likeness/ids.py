"""New ids that have the form of the real ones, and are none of them.

A form gives the characters that may stand in each place, so its ids can be numbered. The numbers are shuffled, and
dealt into one pile more than there are real ids. About 37% (1/e) of the piles then hold no real id, and new ids come
from those alone. So the form says of an id either that it is not real, as any sample does of its own, or that it is
among the other 63% of all the ids that there could be.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

DIGITS = "0123456789"
_MOST_NUMBERS = 2**60
_ROUNDS = 4


@attrs.frozen(eq=False)
class IdForm:
    """What a column's ids look like. It holds none of them.

    Attributes
    ----------
    places
        The ASCII characters that may stand in each place. There are no places if the ids are just a count.
    first
        Where a count starts.
    piles, free
        The number of piles; and, in packed bits, whether each holds no real id.
    longest
        The length of the longest real id. Once the free ids are used up, new ones are longer than that.
    """

    places: tuple[str, ...] = ()
    first: int = 0
    piles: int = 0
    free: np.ndarray = attrs.Factory(lambda: np.zeros(0, np.uint8))
    longest: int = 0

    def __attrs_post_init__(self) -> None:
        varies = all(place and place.isascii() for place in self.places) and any(len(p) > 1 for p in self.places)
        if self.places and not (varies and 0 < self.piles <= 8 * len(self.free)):
            raise ValueError("a form of ids gives none")

    @classmethod
    def avoiding(cls, places: Sequence[str], real: np.ndarray, longest: int) -> IdForm:
        """Return the form that never gives any of `real`: a row of character codes for each id of the right length."""
        numbers, fits = np.zeros(len(real), np.int64), np.ones(len(real), bool)
        numbered = _numbered(places)
        for at, characters in enumerate(places):
            position = np.full(256, -1)
            position[_codes(characters)] = np.arange(len(characters))
            fits &= position[real[:, at]] >= 0
            if at in numbered:
                numbers = numbers * len(characters) + position[real[:, at]]
        free = np.ones(np.count_nonzero(fits) + 1, bool)
        free[_shuffled(numbers[fits], _count(places), back=True) % len(free)] = False
        return cls(tuple(places), 0, len(free), np.packbits(free), longest)

    @property
    def room(self) -> float:
        """How many new ids have just this form."""
        if not self.places:
            return math.inf
        rounds, rest = divmod(_count(self.places), self.piles)
        free = self._free_piles()
        return rounds * len(free) + int(np.searchsorted(free, rest))

    def new(self, positions: np.ndarray) -> Any:
        """Return an Arrow array of the new ids at some positions, from 0. Different positions give different ids."""
        import pyarrow as pa

        positions = positions.astype(np.int64)
        if not self.places:
            return pa.array(positions + self.first)
        beyond = positions >= (room := int(self.room))
        free = self._free_piles()
        rounds, pile = np.divmod(positions[~beyond], max(len(free), 1))
        ids = _spelt(self.places, _shuffled(rounds * self.piles + free[pile], _count(self.places)))
        if not beyond.any():
            return ids
        both = pa.concat_arrays([ids, self._longer().new(positions[beyond] - room)])
        return both.take(np.argsort(np.argsort(beyond, kind="stable")))

    def _free_piles(self) -> np.ndarray:
        return np.flatnonzero(np.unpackbits(self.free)[: self.piles])

    def _longer(self) -> IdForm:
        """Repeat the last place that varies, until no real id is as long."""
        last = max(at for at, characters in enumerate(self.places) if len(characters) > 1)
        repeated = DIGITS if self.places[last].isdecimal() else self.places[last]
        more = max(self.longest - len(self.places), 0) + 1
        places = (*self.places[: last + 1], *[repeated] * more, *self.places[last + 1 :])
        return IdForm(places, piles=1, free=np.packbits([True]))


def _codes(characters: str) -> np.ndarray:
    return np.frombuffer(characters.encode("ascii"), np.uint8)


def _numbered(places: Sequence[str]) -> range:
    """Return the last places, as many as an int64 can number. They alone tell long ids apart."""
    start, count = len(places), 1
    while start and count * len(places[start - 1]) <= _MOST_NUMBERS:
        start -= 1
        count *= len(places[start])
    return range(start, len(places))


def _count(places: Sequence[str]) -> int:
    return math.prod(len(places[at]) for at in _numbered(places))


def _spelt(places: Sequence[str], numbers: np.ndarray) -> Any:
    import pyarrow as pa

    text, numbered, rest = np.empty((len(numbers), len(places)), np.uint8), _numbered(places), numbers
    for at, characters in reversed(list(enumerate(places))):
        if at in numbered:
            rest, position = np.divmod(rest, len(characters))
        else:
            position = _noise(numbers, at) % len(characters)
        text[:, at] = _codes(characters)[position]
    return pa.array(text.view(f"S{len(places)}").ravel(), pa.binary()).cast(pa.string())


def _noise(numbers: np.ndarray, key: int) -> np.ndarray:
    """Return 32 bits for each number that look unrelated to it. Saved models depend on just these."""
    bits = numbers.astype(np.uint64) + np.uint64(key + 1 << 40)
    for _ in range(2):
        bits *= np.uint64(0x9E3779B97F4A7C15)
        bits ^= bits >> np.uint64(29)
    return (bits >> np.uint64(32)).astype(np.int64)


def _shuffled(numbers: np.ndarray, count: int, back: bool = False) -> np.ndarray:
    """Apply a fixed permutation of ``0..count-1``, or undo it.

    It is a Feistel network on a square, applied again to whatever lands beyond `count` (Black and Rogaway, "Ciphers
    with arbitrary finite domains", 2002).
    """
    side = math.isqrt(count - 1) + 1
    numbers, pending = numbers.copy(), np.arange(len(numbers))
    while len(pending):
        left, right = np.divmod(numbers[pending], side)
        for step in range(_ROUNDS):
            if back:
                left, right = (right - _noise(left, _ROUNDS - 1 - step)) % side, left
            else:
                left, right = right, (left + _noise(right, step)) % side
        numbers[pending] = left * side + right
        pending = pending[numbers[pending] >= count]
    return numbers
