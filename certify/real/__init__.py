"""Exact real algebraic numbers, by root bounds and precision-driven evaluation."""

from certify.real.limits import DivisionByZero, LimitExceeded, effort
from certify.real.number import Real, root, root_of, sqrt
from certify.real.signs import Decision

__all__ = ["Decision", "DivisionByZero", "LimitExceeded", "Real", "effort", "root", "root_of", "sqrt"]
