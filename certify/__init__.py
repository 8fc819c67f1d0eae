"""A compiler for exact geometric predicates and constructions."""

import importlib.util
import os
from typing import TYPE_CHECKING, Any

from certify.calling.points import ExactPoint
from certify.calling.predicate import Construction, Predicate, construction, from_sympy, predicate
from certify.errors import BadInput, CertifyError, MissingTool, ProofFailed
from certify.language.functions import cross, det, dot, norm2, sign, sqrt
from certify.language.values import Point, Point2, Point3, Point4, Scalar

if TYPE_CHECKING:
    from certify.real import Real, root

__all__ = [
    "BadInput",
    "CertifyError",
    "Construction",
    "ExactPoint",
    "MissingTool",
    "Point",
    "Point2",
    "Point3",
    "Point4",
    "Predicate",
    "ProofFailed",
    "Real",
    "Scalar",
    "construction",
    "cross",
    "det",
    "dot",
    "from_sympy",
    "norm2",
    "predicate",
    "root",
    "sign",
    "sqrt",
]

# Python that is started in a checkout imports this folder, ahead of an installed certify. There the
# subpackages `predicates` and `gappa_templates` lie beside it.
if importlib.util.find_spec("certify.predicates") is None:
    __path__.append(os.path.dirname(__path__[0]))


def __getattr__(name: str) -> Any:
    # Exact reals load mpmath, which most users of predicates never need.
    if name in ("Real", "root"):
        from certify import real

        return getattr(real, name)
    raise AttributeError(f"module 'certify' has no attribute {name!r}")
