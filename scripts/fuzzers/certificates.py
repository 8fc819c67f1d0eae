"""A certificate, from its text to every file that `certify check` derives from it.

Most edits of JSON's bytes only break its syntax. So what follows a NUL is a list of edits to the parsed data:
each three bytes pick a place, and what to put there or that it goes.
"""

import json
from pathlib import Path

from certify.bundle.reading import derive
from certify.provers.gappa import require_satisfiable

ROOT = Path(__file__).resolve().parents[2]
SECONDS = 30
FIRST_DELETION = 224
NAMES = ("orient2d", "side_of_plane", "orient2d_sos", "orient2d_intersection", "compare_weighted_distance")
PATHS = [
    *(ROOT / "proofs" / name / "certificate.json" for name in NAMES),
    *ROOT.glob("tests/stored/*/*/*.json"),
]
CERTIFICATES = [path.read_bytes() for path in PATHS]
SEEDS = [*CERTIFICATES, *(b"\0" + bytes([number, 7, 7, 7]) for number in range(len(PATHS)) for _ in range(4))]
TOKENS = [*b'null true -1 1e999 NaN [] {} " , : \\ud800 p+1023 p-1022 sqrt div neg constant 99'.split()]
VALUES = [
    *(None, True, -1, 0, 1, 2, 3, 300, 10**30, 1.5, 1e308, "", "\ud800", "*/", [], {}, [0], [[0]], [None]),
    *("0x0.0p+0", "0x1.0p-1022", "0x1.0p-1074", "0x1.fffffffffffffp+1023", "0x1.8p+0", "0x1.0p-200"),
    *("input 0", "constant 1/3", "constant 2", "sqrt 2", "div 2 0", "neg 1", "mul 2 2", "add 0 1", "sub 2 2"),
    *(
        "exact",
        "static",
        "dynamic",
        "bfs",
        "interval",
        "adaptive",
        "integer",
        "permanent",
        "semi-static:fastest",
    ),
    *("int64", "float32", "any", "lengths", "single", "rust", "js", "sml", "python", "cpp", "delta", "value"),
]


def places(value):
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    for key in keys:
        yield value, key
        if key != "sha256":
            yield from places(value[key])


def edited(edits):
    data = json.loads(CERTIFICATES[edits[0] % len(CERTIFICATES)])
    for high, low, choice in list(zip(edits[1::3], edits[2::3], edits[3::3], strict=False))[:6]:
        found = list(places(data))
        parent, key = found[(256 * high + low) % len(found)]
        if choice >= FIRST_DELETION:
            del parent[key]
        else:
            parent[key] = json.loads(json.dumps(VALUES[choice % len(VALUES)]))
    return json.dumps(data)


def run(data):
    edits = data.partition(b"\0")[2]
    bundle, _ = derive(edited(edits) if edits else data.decode(errors="replace"))
    for stage in bundle.plan.stages:
        for claim in stage.claims.values():
            for lemma in claim.lemmas:
                require_satisfiable(lemma)
