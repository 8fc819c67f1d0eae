"""Plans and programs for tests, each made once."""

import json
from functools import cache

import tools

from certify import targets
from certify.bundle.reading import replayed
from certify.calling.predicate import definition_of
from certify.planning.plans import plan
from certify.program.options import Options
from certify.provers.gappa import Gappa
from certify.provers.runner import find_runner


@cache
def prover():
    tools.require("gappa")
    return Gappa(find_runner())


@cache
def plan_of(predicate, **options):
    return plan(
        definition_of(predicate),
        chosen := Options(**options),
        prover(),
        targets.features_of(chosen.languages),
    )


def program_of(predicate, **options):
    return plan_of(predicate, **options).program


@cache
def committed(name):
    return replayed(json.loads((tools.ROOT / "proofs" / name / "certificate.json").read_bytes())).program


def render(program, banner=(), language="c"):
    return targets.render(program, language, banner)
