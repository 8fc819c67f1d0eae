"""Hard cases, and the check that compiled C gets them right."""

import math
import random
from functools import cache

import inputs
import oracle
from harness_c import DEFAULT, Config, compile_programs
from programs import program_of

from certify import predicates

UNKNOWN = 2
UNOPTIMISED = Config(flags=("-std=c99", "-O0"))
CLASSICS = ("orient2d", "orient3d", "incircle", "insphere")


def stretched_rows(name, count):
    """Each axis has its own scale, so that some products underflow and a huge factor brings them back."""
    generator, rows = random.Random(1), []
    for row in inputs.uniform_rows(name, count, 2):
        powers = [generator.choice((-536, -509, -509, -339, -254, -203))] * len(row)
        powers[generator.randrange(3)] = generator.choice((powers[0], 190, 190))
        arguments = [
            each if isinstance(each, list) else [each] for each in oracle.split(oracle.shape_of(name), row)
        ]
        rows.append([math.ldexp(x, powers[axis]) for point in arguments for axis, x in enumerate(point)])
    return rows


@cache
def cases(name, input_type="float64"):
    """Rows and their signs. The count leaves a remainder for every size of vector."""
    rows = inputs.hard_rows(name, 700, 1, input_type)
    if input_type == "float64":
        rows += inputs.reported_rows(name) + inputs.uniform_rows(name, 50, 1) + stretched_rows(name, 200)
    rows = rows if len(rows) % 2 else rows[1:]
    return rows, [oracle.sign_of(name, row) for row in rows]


def alone(stage, **options):
    """The options for one stage before `exact`."""
    return {"cascade": (stage,), **({"bound": 1024.0} if stage == "static" else {}), **options}


def build(variants, config=DEFAULT, **more):
    """`variants` has a catalogue name and options under each name that code is to have."""
    programs = {
        key: program_of(getattr(predicates, name), **options) for key, (name, options) in variants.items()
    }
    return compile_programs(programs, config, **more)


def mistakes(binary, key, rows, expected, **state):
    """The wrong signs of every entry point."""
    entries = [binary.signs, binary.batch_signs, binary.filter_signs]
    entries += [binary.staged_signs] if binary.programs[key].staged else []
    return [
        (key, entry.__name__, row, sign)
        for entry in entries
        for row, sign, true in zip(rows, entry(key, rows, **state), expected, strict=True)
        if sign != true and (entry, sign) != (binary.filter_signs, UNKNOWN)
    ]


def all_mistakes(binary, variants, **state):
    return [
        mistake
        for key, (name, options) in variants.items()
        for mistake in mistakes(binary, key, *cases(name, options.get("input_type", "float64")), **state)
    ]
