"""What `certify bench` prints."""

from statistics import geometric_mean

from certify.bench.survey import Measurement, Survey
from certify.bench.tables import table

__all__ = ["summary"]

LEGEND = """\
ns     nanoseconds for one out-of-line call, built with -O2, and a branch on its sign
plain  the same for the formula in unchecked doubles
sigma  ns over plain
phi    how many times faster than `exact` alone
rho    the share of calls that a later stage decides"""


def _percent(share: float) -> str:
    """With enough digits that a rare stage never shows as none, nor its complement as all."""
    nearest_end = min(share, 1 - share)
    digits = 0 if nearest_end < 1e-9 else 1 if nearest_end >= 1e-3 else 3 if nearest_end >= 1e-5 else 5
    return f"{share:.{digits}%}"


def _line(workload: str, found: Measurement) -> list[str | float]:
    shares = ", ".join(f"{label} {_percent(share)}" for label, share in found.shares.items())
    times = [found.nanoseconds, found.plain_nanoseconds]
    return [workload, *times, found.sigma, found.phi, _percent(found.rho), shares]


def summary(survey: Survey) -> str:
    def marked(cascade: str) -> str:
        return cascade + (" (default)" if cascade == survey.default else "")

    parts = []
    for cascade, measured in survey.measured.items():
        lines = [_line(workload, found) for workload, found in measured.items()]
        parts.append(f"{survey.predicate} with {marked(cascade)}")
        parts.append(table(["Workload", "ns", "plain", "sigma", "phi", "rho", "Decided by"], lines))

    means = {cascade: geometric_mean(times.values()) for cascade, times in survey.nanoseconds.items()}
    lines = [
        [marked(cascade), *survey.nanoseconds[cascade].values(), means[cascade]]
        for cascade in sorted(means, key=means.__getitem__)
    ]
    heading = ["Cascade, in ns", *survey.nanoseconds[survey.default], "Geometric mean"]
    gain = means[survey.default] / means[survey.recommended]
    reason = (
        "the default" if survey.recommended == survey.default else f"{gain:.2f} times the default's speed"
    )
    bound = f" --bound {survey.bound!r}" if "static" in survey.recommended.split(",") else ""
    advice = f"Recommended: --cascade {survey.recommended}{bound}  ({reason})"
    return "\n\n".join([*parts, LEGEND, table(heading, lines), advice])
