"""The stated limits. docs/language.md lists them; past one, the answer is a quick refusal."""

from certify.errors import BadInput

MAX_OPERATIONS = 20_000
MAX_DEGREE = 48
MAX_COORDINATES = 256
MAX_CONSTANT_BITS = 1_000
MAX_TESTS = 2_000
MAX_CALLEES = 64
MAX_BRANCH_DEPTH = 1_000
MAX_PATHS = 10_000
MAX_TRACED_STEPS = 1_000_000
MAX_INTERPRETED_STEPS = 2_000_000
MAX_EXACT_STEPS = 1_000_000
MAX_EXACT_DEGREE = 10_000
MAX_RADICALS = 4
MAX_FORMS = 8
MAX_PERTURBED_TERMS = 5_000
MAX_PERTURBATION_STEPS = 1_000_000
MAX_UNSORTED_POINTS = 5
MAX_EXPANDED_TERMS = 100_000
MAX_STACK_BYTES = 1 << 20
STORED = 3  # a definition holds tests as written beside their factors, so this many times the limit


class LimitExceeded(BadInput):
    """A predicate is larger than certify will compile."""


def require_within(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise LimitExceeded(f"the predicate is past the limit of {limit:,} {what}")
