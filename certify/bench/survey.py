"""Measures cascades on workloads, in the terms of Li, Pion and Yap's survey, and picks the fastest."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from statistics import geometric_mean

from certify.bench.cascades import NO_STAGE, Emitted, emit
from certify.bench.compiling import library
from certify.bench.sources import plain_source
from certify.bench.timing import MANY_ROWS, race, verify
from certify.bench.workloads import Rows, shuffled
from certify.errors import BadInput
from certify.graph.definition import Definition
from certify.program.options import Options
from certify.provers.gappa import Gappa
from certify.provers.parallel import cores, in_parallel

__all__ = ["Measurement", "Survey", "survey"]

CANDIDATES = (
    "semi-static:fastest,integer,exact",
    "semi-static,integer,exact",
    "permanent,integer,exact",
    "semi-static:fastest,permanent,integer,exact",
    "static,permanent,integer,exact",
    "adaptive,exact",
    "bfs,interval,exact",
    "interval,exact",
    "integer,exact",
)
# A smaller gain may be noise, and is no reason to leave the default.
WORTHWHILE_GAIN = 1.05
LONGEST_PASS_SECONDS = 0.01
SECONDS_A_CONTENDER = 0.04


@dataclass(frozen=True)
class Measurement:
    """`sigma` is the time over the plain formula's, and `phi` is the time of `exact` alone over this one.
    `rho` is the share of calls that a later stage than the first decides, or for a construction a
    later one than `integer`."""

    nanoseconds: float
    plain_nanoseconds: float
    exact_nanoseconds: float
    sigma: float
    phi: float
    rho: float
    shares: dict[str, float]


@dataclass(frozen=True)
class Survey:
    """`measured` has the cascades that were asked for, and `nanoseconds` all that were tried, by workload."""

    predicate: str
    bound: float | None
    default: str
    measured: dict[str, dict[str, Measurement]]
    nanoseconds: dict[str, dict[str, float]]
    recommended: str


def _measurement(code: Emitted, rows: Rows, own: float, plain: float, exact: float) -> Measurement:
    shares = code.shares(rows)
    first = code.position("integer") if code.definition.result else 0  # no filter can round a value
    passed_on = sum(
        share for label, share in shares.items() if label != NO_STAGE and code.position(label) > first
    )
    return Measurement(own, plain, exact, own / plain, exact / own, float(passed_on), shares)


def recommend(nanoseconds: Mapping[str, Mapping[str, float]], default: str) -> str:
    means = {cascade: geometric_mean(times.values()) for cascade, times in nanoseconds.items()}
    fastest = min(means, key=means.__getitem__)
    return fastest if means[fastest] * WORTHWHILE_GAIN < means[default] else default


def survey(
    definition: Definition,
    workloads: Mapping[str, Rows],
    prover: Gappa,
    *,
    cascades: Sequence[str] = (),
    bound: float | None = None,
    search: bool = True,
    progress: Callable[[str], None] = lambda message: None,
) -> Survey:
    """Measures `cascades`, or else the default. With `search`, also tries others for the recommendation."""

    def emitted(cascade: str) -> Emitted:
        progress(f"generating {cascade or 'the default cascade'}")
        stages = tuple(stage.strip() for stage in cascade.split(",")) if cascade else ()
        bounded = "static" in stages or not stages
        return emit(definition, Options(cascade=stages, bound=bound if bounded else None), prover)

    asked = [emitted(cascade) for cascade in cascades]
    default, exact = emitted(""), emitted("exact")
    tried = [default, *asked]
    for cascade in CANDIDATES if search else ():
        # Not every stage suits every predicate, and `static` needs a bound.
        with contextlib.suppress(BadInput):
            if not (code := emitted(cascade)).has_idle_stage:
                tried.append(code)
    codes = {code.cascade: code for code in (*tried, exact)}

    progress("compiling")
    sources = [plain_source(definition), *(code.source for code in codes.values())]
    built = list(in_parallel(library, sources, cores(len(sources))))
    loops = dict(zip(["plain", *codes], (each.branching for each in built), strict=True))

    measured: dict[str, dict[str, Measurement]] = {code.cascade: {} for code in asked or [default]}
    nanoseconds: dict[str, dict[str, float]] = {cascade: {} for cascade in codes}
    for name, rows in workloads.items():
        progress(f"timing {name}")
        seconds = SECONDS_A_CONTENDER * len(loops)
        timings = race(loops, shuffled(rows, MANY_ROWS), seconds, longest_pass=LONGEST_PASS_SECONDS)
        plain = timings.pop("plain").nanoseconds
        verify(name, timings)
        for cascade, timing in timings.items():
            nanoseconds[cascade][name] = timing.nanoseconds
        for cascade, found in measured.items():
            times = (nanoseconds[cascade][name], plain, nanoseconds[exact.cascade][name])
            found[name] = _measurement(codes[cascade], rows, *times)
    return Survey(
        definition.name,
        bound,
        default.cascade,
        measured,
        nanoseconds,
        recommend(nanoseconds, default.cascade),
    )
