"""A traced predicate evaluated in exact arithmetic, with answers spelled as the oracle spells them."""

import oracle

from certify.calling.exact import exact_sign
from certify.calling.predicate import definition_of
from certify.graph.definition import Definition


def exact_signs(predicate, rows):
    definition = predicate if isinstance(predicate, Definition) else definition_of(predicate)
    answers = (exact and exact_sign(definition, exact) for exact in map(oracle.as_fractions, rows))
    return [oracle.NO_SIGN if answer is None else answer for answer in answers]
