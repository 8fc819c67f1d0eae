"""Timing of compiled predicates, for `certify bench` and the benchmarks under scripts/."""
