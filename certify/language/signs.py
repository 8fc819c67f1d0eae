"""The sign of a traced value. It stays symbolic until the function looks at it."""

from __future__ import annotations

import operator
from collections.abc import Callable
from numbers import Real
from typing import Any

from certify.language.session import current


class Sign:
    """`coefficient` times the signs of some tests. It compares, negates and multiplies like -1, 0 or 1."""

    __slots__ = ("coefficient", "tests")

    def __init__(self, coefficient: int, tests: tuple[int, ...] = ()) -> None:
        self.coefficient = coefficient
        self.tests = tests if coefficient else ()

    def holds(self, wanted: Callable[[int], bool]) -> bool:
        """Whether `wanted` is true of this sign, forking no more than it takes to know."""
        session = current()
        session.count_step()
        if not self.tests or wanted(-1) == wanted(0) == wanted(1):
            return wanted(self.coefficient)
        if wanted(-1) == wanted(1):
            return wanted(0 if any(session.ask(test, operator.not_) for test in self.tests) else 1)
        known = self.coefficient
        for test in self.tests[:-1]:
            known *= int(Sign(1, (test,)))
        return session.ask(self.tests[-1], lambda sign: wanted(known * sign))

    def settled(self) -> Sign:
        """The same, without the tests whose signs the path knows."""
        coefficient, tests = self.coefficient, []
        for test in self.tests:
            if (known := current().known_sign(test)) is None:
                tests.append(test)
            else:
                coefficient *= known
        return self if len(tests) == len(self.tests) else Sign(coefficient, tuple(tests))

    def __int__(self) -> int:
        if not self.holds(bool):
            return 0
        return 1 if self.holds(lambda sign: sign > 0) else -1

    __index__ = __int__

    def __bool__(self) -> bool:
        return self.holds(bool)

    def __hash__(self) -> int:
        return hash(int(self))

    def _compare(self, other: object, relation: Callable[[Any, Any], bool]) -> Any:
        if not isinstance(other, (int, Sign, Real)):
            return relation(int(self), other)
        bound = int(other) if isinstance(other, Sign) else other
        return self.holds(lambda sign: relation(sign, bound))

    def __eq__(self, other: object) -> Any:
        return self._compare(other, operator.eq)

    def __ne__(self, other: object) -> Any:
        return self._compare(other, operator.ne)

    def __lt__(self, other: object) -> Any:
        return self._compare(other, operator.lt)

    def __le__(self, other: object) -> Any:
        return self._compare(other, operator.le)

    def __gt__(self, other: object) -> Any:
        return self._compare(other, operator.gt)

    def __ge__(self, other: object) -> Any:
        return self._compare(other, operator.ge)

    def __neg__(self) -> Sign:
        return Sign(-self.coefficient, self.tests)

    def __pos__(self) -> Sign:
        return self

    def __abs__(self) -> Sign:
        return self * self  # type: ignore[no-any-return]

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Sign):
            tests = self.tests + other.tests
            # A cube of a sign is the sign, so no test needs to appear more than twice.
            kept = [test for test in sorted(set(tests)) for _ in range(2 - tests.count(test) % 2)]
            return Sign(self.coefficient * other.coefficient, tuple(kept))
        if isinstance(other, int) and abs(other) <= 1:
            return Sign(self.coefficient * other, self.tests)
        return int(self) * other

    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> Sign:
        if not isinstance(exponent, int) or exponent < 0:
            return NotImplemented
        return Sign(1) if exponent == 0 else self if exponent % 2 else abs(self)

    def __add__(self, other: Any) -> Any:
        return int(self) + other

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return int(self) - other

    def __rsub__(self, other: Any) -> Any:
        return other - int(self)

    def __repr__(self) -> str:
        return "<the sign of a traced value>"
