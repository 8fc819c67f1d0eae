"""C sources of the contenders: an emitted header behind an out-of-line call, and the plain formula."""

from collections.abc import Sequence
from itertools import accumulate

from certify.graph.definition import Argument, Branch, Definition
from certify.graph.flattening import flattened
from certify.graph.nodes import Node, count_operations, walk
from certify.program.statements import UNKNOWN

__all__ = ["emitted_source", "plain_header", "plain_source", "traced_source"]

_SPELLINGS = {
    "add": "{} + {}",
    "sub": "{} - {}",
    "mul": "{} * {}",
    "div": "{} / {}",
    "neg": "-{}",
    "sqrt": "sqrt({})",
}


def _offsets(arguments: Sequence[Argument]) -> list[int]:
    return [0, *accumulate(each.size for each in arguments[:-1])]


def _call_arguments(arguments: Sequence[Argument]) -> list[str]:
    """The arguments of a call, read from the C variable `row`."""
    pairs = zip(arguments, _offsets(arguments), strict=True)
    return [f"row + {offset}" if each.dimension else f"row[{offset}]" for each, offset in pairs]


def _parameters(definition: Definition) -> str:
    return ", ".join(
        f"const double *p{number}" if each.dimension else f"double p{number}"
        for number, each in enumerate(definition.arguments)
    )


def _result_storage(definition: Definition) -> list[str]:
    """Not static, so that the compiler must compute what a construction stores there."""
    return [f"double bench_result[{definition.result.size}];"] if definition.result else []


def _out(definition: Definition) -> str:
    return ", bench_result" if definition.result else ""


def emitted_source(definition: Definition, header: str) -> str:
    """Exports the loops `branching` and `storing`. `header` is the text that defines `certify_NAME`."""
    passed = ", ".join(f"p{number}" for number in range(len(definition.arguments)))
    call = f"contender({', '.join(_call_arguments(definition.arguments))})"
    return "\n".join(
        [
            header,
            '#include "timer.h"',
            *_result_storage(definition),
            f"BENCH_OUT_OF_LINE int contender({_parameters(definition)}) {{",
            f"  return certify_{definition.name}({passed}{_out(definition)});",
            "}",
            f"BENCH_BRANCHING(branching, {definition.size}, int, {call})",
            f"BENCH_STORING(storing, {definition.size}, int, {call})\n",
        ]
    )


def traced_source(definition: Definition, header: str) -> str:
    call = f"certify_{definition.name}({', '.join(_call_arguments(definition.arguments))}{_out(definition)})"
    tracing = f"BENCH_TRACING({definition.size}, {call})\n"
    return "\n".join(['#include "tracer.h"', header, *_result_storage(definition), tracing])


def plain_header(definition: Definition) -> str:
    """The predicate in unchecked doubles: the floor for its time. It breaks no ties."""
    inputs = [
        f"p{number}[{axis}]" if each.dimension else f"p{number}"
        for number, each in enumerate(definition.arguments)
        for axis in range(each.size)
    ]
    decision = flattened(definition.decision)
    roots = [min(test.forms, key=count_operations) for test in decision.tests]
    values = [value for step in decision.steps if not isinstance(step, Branch) for value in step.values]
    names = {node: f"t{number}" for number, node in enumerate(walk([*roots, *values]))}

    def spelled(node: Node) -> str:
        if node.operands:
            return _SPELLINGS[node.op].format(*(names[operand] for operand in node.operands))
        return inputs[node.index] if node.op == "input" else float(node.number).hex()

    def sign(test: int) -> str:
        return f"(({names[roots[test]]} > 0) - ({names[roots[test]]} < 0))"

    # The compiler sinks each value into the branches that use it.
    body = [f"const double {name} = {spelled(node)};" for node, name in names.items()]
    for number, step in reversed(list(enumerate(decision.steps))):
        if isinstance(step, Branch):
            value, (negative, zero, positive) = names[roots[step.test]], step.targets
            action = f"if ({value} > 0) goto s{positive}; if ({value} < 0) goto s{negative}; goto s{zero};"
            if negative == positive:  # a denominator's sign should cost no mispredicted branch
                action = f"if ({value} != 0) goto s{positive}; goto s{zero};"
        elif step.sign is None:
            action = f"return {UNKNOWN};"
        elif step.values:
            action = (
                "".join(f"out[{at}] = {names[each]}; " for at, each in enumerate(step.values)) + "return 0;"
            )
        else:
            action = f"return {' * '.join([str(step.sign), *map(sign, step.factors)])};"
        body.append(f"s{number}: {action}")
    parameters = _parameters(definition) + (", double *out" if definition.result else "")
    opening = f"static inline int certify_{definition.name}({parameters}) {{"
    return "\n".join(["#include <math.h>", opening, *body, "}\n"])


def plain_source(definition: Definition) -> str:
    return emitted_source(definition, plain_header(definition))
