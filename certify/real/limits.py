"""What exact reals refuse, and the account of work that makes a refusal quick."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from certify.errors import BadInput

__all__ = [
    "MAX_BITS",
    "MAX_MAGNITUDE",
    "MAX_WORK",
    "Budget",
    "DivisionByZero",
    "LimitExceeded",
    "current_budget",
    "effort",
    "one_budget",
    "product_work",
]

MAX_BITS = 2**20  # in any one approximation
MAX_MAGNITUDE = 2**40  # of a binary exponent
MAX_WORK = 10_000_000  # for one question. A unit is about a microsecond without gmpy2, but is never timed.


class DivisionByZero(BadInput, ZeroDivisionError):
    """The divisor is exactly zero."""


class LimitExceeded(BadInput):
    """The answer exists, but finding it would pass a stated limit."""


class Budget:
    """The work and precision that one question may still use. Work is charged before it is done."""

    __slots__ = ("bits", "work")

    def __init__(self, factor: float) -> None:
        self.bits = int(MAX_BITS * factor)
        self.work = MAX_WORK * factor

    def charge(self, work: float, bits: int = 0) -> None:
        if bits > self.bits:
            raise LimitExceeded(f"this needs numbers of {bits:,} bits; the limit is {self.bits:,}")
        if work > self.work:
            raise LimitExceeded("this needs more work than the limit allows")
        self.work -= work


EFFORT: ContextVar[float] = ContextVar("effort", default=1)
SHARED: ContextVar[Budget | None] = ContextVar("budget", default=None)


def product_work(bits: float) -> float:
    """The work of multiplying two numbers of this size by Karatsuba's method."""
    return float(bits**1.6) / 40_000


def current_budget() -> Budget:
    return SHARED.get() or Budget(EFFORT.get())


@contextmanager
def one_budget() -> Iterator[Budget]:
    """Count everything in the block as one question, so that many small ones cannot add up without end."""
    budget = current_budget()
    token = SHARED.set(budget)
    try:
        yield budget
    finally:
        SHARED.reset(token)


@contextmanager
def effort(factor: float) -> Iterator[None]:
    """Multiply the limits on precision and work by `factor` inside a `with` block."""
    if not 0 < factor <= 1e6:
        raise BadInput(f"the effort must be above 0 and at most 1,000,000, not {factor}")
    token = EFFORT.set(factor)
    try:
        yield
    finally:
        EFFORT.reset(token)
