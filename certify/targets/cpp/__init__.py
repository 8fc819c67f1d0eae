"""The C++ printer: the C code, behind templates in a namespace that take any indexable point."""

from collections.abc import Sequence

from certify.graph.definition import Argument
from certify.graph.names import may_be_macro
from certify.program.routines import Program
from certify.targets.c import runtime
from certify.targets.c.header import definitions, include_guard, opening_comment
from certify.targets.c.layout import function, indented, listed, paragraphs
from certify.targets.c.names import Names, is_reserved, refuse
from certify.targets.c.staging import arguments_at

__all__ = ["render"]

_TAKEN_IN_THE_NAMESPACE = ("Kernel", "Sign", "std")


def render(program: Program, banner: Sequence[str] = ()) -> dict[str, str]:
    if is_reserved(program.name) or program.name in _TAKEN_IN_THE_NAMESPACE:
        raise refuse(program, f"the name {program.name!r} is reserved in C++: rename the predicate")
    names = Names(program)
    arguments = ", ".join(each.name for each in names.arguments)
    usage = [
        f"  certify::Sign side = certify::{program.name}({arguments});",
        "",
        "A point is anything that can be indexed from 0. The public functions end this file.",
    ]
    support = runtime.guarded("cpp")
    wrappers = [
        _whole(names, "", "The exact sign."),
        _whole(names, "_filter", "The first stage alone: `none` if unsure."),
    ]
    code = paragraphs(
        [["namespace certify {"], *wrappers, _batch(names), *_stages(names), ["}  // namespace certify"]]
    )
    if may_be_macro(program.name):
        hidden = [f'#pragma push_macro("{program.name}")', f"#undef {program.name}"]
        code = paragraphs([hidden, code, [f'#pragma pop_macro("{program.name}")']])
    lines = paragraphs(
        [
            opening_comment(program, banner, usage),
            definitions(names, support),
            support,
            include_guard(program.name, code),
        ]
    )
    return {f"{program.name}.hpp": "\n".join(lines) + "\n"}


def _template(
    names: Names, head: str, arguments: Sequence[Argument], body: list[str], const: bool = False
) -> list[str]:
    types = [
        *map(names.namer([names.program.name]).fresh, (f"T{number + 1}" for number in range(len(arguments))))
    ]
    parameters = [f"const {kind} &{each.name}" for kind, each in zip(types, arguments, strict=True)]
    return [
        *listed("template <", (f"class {kind}" for kind in types), ">"),
        *listed(f"{head}(", parameters, ") const {" if const else ") {"),
        *indented(body),
        "}",
    ]


def _converted(names: Names, arguments: Sequence[Argument]) -> list[str]:
    return [
        f"cfy2_detail::Point<{names.element}, {each.size}>({each.name}).at"
        if each.dimension
        else f"cfy2_detail::exactly<{names.element}>({each.name})"
        for each in arguments
    ]


def _returning_sign(callee: str, arguments: Sequence[str]) -> list[str]:
    return listed(f"return static_cast<::certify::Sign>({callee}(", arguments, "));")


def _whole(names: Names, suffix: str, summary: str) -> list[str]:
    body = _returning_sign(names.public() + suffix, _converted(names, names.arguments))
    return [
        f"// {summary}",
        *_template(names, f"static inline Sign {names.program.name}{suffix}", names.arguments, body),
    ]


def _batch(names: Names) -> list[str]:
    count, signs = map(names.namer().fresh, ("n", "signs"))
    arrays = [each.name for each in names.arguments]
    parameters = [
        f"size_t {count}",
        *(f"const {names.element} *{name}" for name in arrays),
        f"int8_t *{signs}",
    ]
    body = listed(f"{names.public('batch')}(", [count, *arrays, signs], ");")
    summary = (
        f"// Each argument is an array of {count} rows, one after another. A byte of {signs} holds a Sign."
    )
    return [summary, *function(f"CFY2_PUBLIC void {names.program.name}_batch", parameters, body)]


def _stages(names: Names) -> list[list[str]]:
    """The last state first, as each earlier one returns the next."""
    if not names.program.staging:
        return []
    name, last = names.program.name, len(names.program.staging.bindings)

    def bind(head: str, stage: int) -> list[str]:
        arguments = arguments_at(names, stage)
        states = ["&cfy_next.cfy_state", *(["&cfy_state"] if stage else [])]
        call = listed(f"{names.public(f'bind{stage + 1}')}(", states + _converted(names, arguments), ");")
        body = [f"::certify::{name}_stage{stage + 1} cfy_next;", *call, "return cfy_next;"]
        return _template(names, head, arguments, body, const=stage > 0)

    def state(stage: int, member: list[str]) -> list[str]:
        members = [f"{names.public(f'stage{stage}')} cfy_state;", *member]
        return [f"struct {name}_stage{stage} {{", *indented(members), "};"]

    final = arguments_at(names, last)
    apply = _returning_sign(names.public("apply"), ["&cfy_state", *_converted(names, final)])
    return [
        [
            "// Calling it may write to it: give each thread its own copy.",
            *state(last, _template(names, "Sign operator()", final, apply)),
        ],
        *(state(stage, bind(f"{name}_stage{stage + 1} bind", stage)) for stage in range(last - 1, 0, -1)),
        bind(f"static inline {name}_stage1 {name}_bind", 0),
    ]
