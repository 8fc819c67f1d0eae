"""Where Coq may stop expanding a polynomial identity. Algebra.v checks it, so nothing here is trusted."""

import hashlib
import heapq
import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from functools import cache

PRIME = 2**127 - 1
# A sum of terms, each a coefficient and the atoms that it multiplies.
Polynomial = list[tuple[int, tuple[int, ...]]]


def atom(number: int) -> Polynomial:
    return [(1, (number,))]


def whole(number: int) -> Polynomial:
    return [(number, ())] if number else []


def minus(left: Polynomial, right: Polynomial) -> Polynomial:
    return [*left, *((-coefficient, atoms) for coefficient, atoms in right)]


def times(*factors: Polynomial) -> Polynomial:
    result = whole(1)
    for factor in factors:
        result = [(c * d, x + y) for c, x in result for d, y in factor]
    return result


def atoms_of(polynomial: Polynomial) -> list[int]:
    return [each for _, atoms in polynomial for each in atoms]


@cache
def arbitrary(*key: int) -> int:
    return int.from_bytes(hashlib.sha256(repr(key).encode()).digest()) % PRIME


def value_at(polynomial: Polynomial, value: Callable[[int], int]) -> int:
    return sum(coefficient * math.prod(map(value, atoms)) for coefficient, atoms in polynomial) % PRIME


class Atoms:
    """An atom may stand for a polynomial in earlier ones. `values` has each at one arbitrary point."""

    def __init__(self) -> None:
        self.stands_for: dict[int, Polynomial] = {}
        self.values: dict[int, int] = {}
        self._ranks: dict[int, int] = {}

    def define(self, number: int, polynomial: Polynomial | None = None) -> None:
        self._ranks.setdefault(number, len(self._ranks))
        if polynomial is not None:
            self.stands_for[number] = polynomial
        self.values[number] = arbitrary(number) if polynomial is None else self.value(polynomial)

    def value(self, polynomial: Polynomial) -> int:
        return value_at(polynomial, self.values.__getitem__)

    def _is_alias(self, number: int) -> bool:
        """Opening it costs nothing, and may show what cancels."""
        return number in self.stands_for and len(atoms_of(self.stands_for[number])) <= 1

    def _reached(
        self, polynomial: Polynomial, is_open: Callable[[int], bool]
    ) -> tuple[list[int], Counter[int]]:
        """The atoms that are expanded, earliest first, and how often each atom is met."""
        opened, met, pending = [], Counter[int](), atoms_of(polynomial)
        while pending:
            met[number := pending.pop()] += 1
            if met[number] == 1 and number in self.stands_for and (is_open(number) or self._is_alias(number)):
                opened.append(number)
                pending += atoms_of(self.stands_for[number])
        return sorted(opened, key=self._ranks.__getitem__), met

    def _vanishes(self, polynomial: Polynomial, opened: Iterable[int]) -> bool:
        known: dict[int, int] = {}

        def value(number: int) -> int:
            return known[number] if number in known else arbitrary(number, 1)

        for number in opened:
            known[number] = value_at(self.stands_for[number], value)
        return value_at(polynomial, value) == 0

    def cut_for(self, *polynomials: Polynomial, guess: Collection[int] = ()) -> list[int]:
        """Atoms that stay closed while each polynomial is shown to be zero. If one is not, any will do."""
        both = [(arbitrary(at, 2) * c, atoms) for at, each in enumerate(polynomials) for c, atoms in each]
        opened, met = self._reached(both, lambda each: bool(guess) and each not in guess)
        if self.value(both) == 0 and not self._vanishes(both, opened):
            opened, met = self._searched(both)
        return sorted((met.keys() & self.stands_for.keys()) - set(opened))

    def _searched(self, polynomial: Polynomial) -> tuple[list[int], Counter[int]]:
        """Opens the latest atoms first, until that is enough, and then closes again those that it can."""
        chosen: set[int] = set()
        opened, met = self._reached(polynomial, chosen.__contains__)
        while not self._vanishes(polynomial, opened):
            closed = (met.keys() & self.stands_for.keys()) - set(opened)
            heapq.heapify(latest := [(-self._ranks[each], each) for each in closed])
            for _ in range(1 + len(opened) // 8):
                if latest:
                    chosen.add(number := heapq.heappop(latest)[1])
                    for each in (
                        set(atoms_of(self.stands_for[number])) & self.stands_for.keys() - closed - chosen
                    ):
                        closed.add(each)
                        heapq.heappush(latest, (-self._ranks[each], each))
            opened, met = self._reached(polynomial, chosen.__contains__)
        for number in opened[::-1]:
            if number in chosen and met[number] and not self._is_alias(number):
                fewer, now_met = self._reached(polynomial, (chosen - {number}).__contains__)
                if self._vanishes(polynomial, fewer):
                    chosen.remove(number)
                    opened, met = fewer, now_met
        return opened, met
