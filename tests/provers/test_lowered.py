"""The provers judge the lowered program, which is what the printers get: an altered one is refused."""

from dataclasses import replace

import pytest
import tools
from programs import plan_of, prover

from certify import ProofFailed, predicates
from certify.bundle.building import bundle_of
from certify.bundle.proving import prove, prove_in_coq
from certify.program.expressions import Literal, Operation, Type, op
from certify.program.statements import with_expressions


def on(name, change):
    return lambda value: change(value) if isinstance(value, Operation) and value.name == name else value


def on_constant(ending, factor):
    def rule(value):
        is_it = isinstance(value, Literal) and value.name.endswith(ending)
        return replace(value, number=value.number * factor) if is_it else value

    return rule


def swapped(value):
    return op(value.name, *value.operands[::-1])


ALTERATIONS = {
    "a guard dropped": on("truth.all", lambda value: value.operands[0]),
    "a clamp dropped": on("double.max", lambda x: x.operands[0] if isinstance(x.operands[1], Literal) else x),
    "operands swapped": on("double.sub", lambda x: swapped(x) if "mul" in repr(x) else x),
    "a smaller delta": on_constant("delta", 0.25),
    "a higher guard": on_constant("upper", 2**100),
    "a comparison loosened": on("double.less", lambda value: op("truth.not", swapped(value))),
    "a value not pinned": on("double.pin", lambda value: value.operands[0]),
}


def altered(plan, rule):
    functions = tuple(
        replace(each, body=with_expressions(each.body, rule)) for each in plan.program.functions
    )
    assert functions != plan.program.functions
    return replace(plan, program=replace(plan.program, functions=functions))


@pytest.mark.parametrize("how", ALTERATIONS)
def test_an_altered_filter_is_not_proved(how):
    plan = plan_of(predicates.orient2d)
    prove(bundle_of(plan, "catalogue"), prover())
    with pytest.raises(ProofFailed, match="the function"):
        prove(bundle_of(altered(plan, ALTERATIONS[how]), "catalogue"), prover())


@pytest.mark.parametrize("how", ["a guard dropped", "operands swapped", "a smaller delta"])
def test_coq_alone_refuses_an_altered_filter(how):
    tools.require("coqc")
    bundle = bundle_of(altered(plan_of(predicates.orient2d), ALTERATIONS[how]), "catalogue")
    with pytest.raises(ProofFailed, match="Coq refuses"):
        prove_in_coq(bundle)


def test_altered_vector_code_and_staged_code_are_not_proved():
    plan = plan_of(predicates.side_of_plane)
    program, weaker = plan.program, ALTERATIONS["a smaller delta"]
    lanes = replace(program.lanes, body=with_expressions(program.lanes.body, weaker))
    groups = tuple(replace(each, body=with_expressions(each.body, weaker)) for each in program.staged.groups)
    entries = (*program.entries[:-1], replace(program.staged, groups=groups))
    for place, change in (("vector code", {"lanes": lanes}), ("staged function", {"entries": entries})):
        with pytest.raises(ProofFailed, match=place):
            prove(bundle_of(replace(plan, program=replace(program, **change)), "catalogue"), prover())


def test_an_operation_takes_only_its_own_types():
    word = Literal(1, Type.WORD)
    with pytest.raises(TypeError, match=r"double\.add cannot take word, word"):
        op("double.add", word, word)
