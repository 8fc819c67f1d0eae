"""Plans and programs for tests, each made once."""

from functools import cache

import tools

from certify import targets
from certify.bundle.reading import derive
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
    bundle, _ = derive((tools.ROOT / "proofs" / name / "certificate.json").read_text(encoding="utf-8"))
    return bundle.plan.program


def render(program, banner=(), language="c"):
    return targets.render(program, language, banner)
