"""The templates that wrap the C functions."""

from collections.abc import Sequence

from certify.graph.definition import Argument
from certify.graph.names import may_be_macro
from certify.program.functions import Entry, Program
from certify.program.points import DIMENSIONS
from certify.targets.c import parts
from certify.targets.c.batch import Batch
from certify.targets.c.header import definitions, include_guard
from certify.targets.c.printer import C, is_reserved
from certify.targets.shared.layout import Lines, braced, paragraphs, text_of, wrapped

_TAKEN_IN_THE_NAMESPACE = ("Kernel", "Sign", "std")


def _template(c: C, head: str, arguments: Sequence[Argument], body: Lines, const: bool = False) -> Lines:
    c.start_function(())
    types = [c.namer.numbered("T") for _ in arguments]
    parameters = ", ".join(
        f"const {kind} &{c.arguments[each.name]}" for kind, each in zip(types, arguments, strict=True)
    )
    return wrapped(f"template <{', '.join(f'class {kind}' for kind in types)}>") + braced(
        f"{head}({parameters})" + " const" * const, body, 2
    )


def _converted(c: C, arguments: Sequence[Argument]) -> str:
    return ", ".join(
        f"&{c.arguments[each.name]}"
        if c.program.options.constructed and each.dimension in DIMENSIONS
        else f"cfy2_detail::Point<{c.element}, {each.size}>({c.arguments[each.name]}).at"
        if each.dimension
        else f"cfy2_detail::exactly<{c.element}>({c.arguments[each.name]})"
        for each in arguments
    )


def _returning_sign(callee: str, arguments: str) -> Lines:
    return wrapped(f"return static_cast<::certify::Sign>({callee}({arguments}));")


def _result_type(c: C) -> str:
    return f"std::array<double, {c.result_size}>" if c.gives_point else "double" if c.result_size else "Sign"


def _whole(c: C, entry: Entry) -> Lines:
    arguments, suffix = entry.groups[0].arguments, "_filter" * (entry.role == "filter")
    about, body = "The exact sign.", _returning_sign(c.public() + suffix, _converted(c, arguments))
    if suffix:
        about = "The first stage alone: `none` if unsure."
    elif entry.result:
        out = "cfy_value.data()" if c.gives_point else "&cfy_value"
        call = f"{c.public()}({_converted(c, arguments)}, {out});"
        about, body = (
            "The nearest doubles, or NaN.",
            [f"{_result_type(c)} cfy_value;", *wrapped(call), "return cfy_value;"],
        )
    return [
        f"// {about}",
        *_template(c, f"static inline {_result_type(c)} {c.program.name}{suffix}", arguments, body),
    ]


def _batch(c: C) -> Lines:
    batch = Batch(c)
    body = wrapped(f"{c.public('batch')}({', '.join([batch.count, *batch.arrays, batch.answers])});")
    about = f"// Each argument is an array of {batch.count} rows, one after another."
    about += f" A byte of {batch.answers} holds a Sign." * (not c.result_size)
    return [about, *braced(f"CFY2_ON_HOST void {c.program.name}_batch({batch.parameters})", body, 2)]


def _stages(c: C, entry: Entry) -> list[Lines]:
    """The last state first, as each earlier one returns the next."""
    name, last = c.program.name, len(entry.groups) - 1

    def bind(head: str, stage: int) -> Lines:
        arguments, states = (
            entry.groups[stage].arguments,
            "&cfy_next.cfy_state" + ", &cfy_state" * bool(stage),
        )
        call = wrapped(f"{c.public(f'bind{stage + 1}')}({states}, {_converted(c, arguments)});")
        return _template(
            c,
            head,
            arguments,
            [f"::certify::{name}_stage{stage + 1} cfy_next;", *call, "return cfy_next;"],
            stage > 0,
        )

    def state(stage: int, member: Lines) -> Lines:
        return braced(
            f"struct {name}_stage{stage}", [f"{c.public(f'stage{stage}')} cfy_state;", *member], 2, "};"
        )

    final = entry.groups[last].arguments
    apply = _template(
        c, "Sign operator()", final, _returning_sign(c.public("apply"), f"&cfy_state, {_converted(c, final)}")
    )
    return [
        ["// Calling it may write to it: give each thread its own copy.", *state(last, apply)],
        *(state(stage, bind(f"{name}_stage{stage + 1} bind", stage)) for stage in range(last - 1, 0, -1)),
        bind(f"static inline {name}_stage1 {name}_bind", 0),
    ]


def render(program: Program, banner: Sequence[str] = ()) -> dict[str, str]:
    c, name = C(program), program.name
    if is_reserved(name) or name in _TAKEN_IN_THE_NAMESPACE:
        raise c.refusal(f"the name {name!r} is reserved in C++: rename the predicate")
    answer = _result_type(c).replace("Sign", "certify::Sign")
    point = "a constructed one" if program.options.constructed else "anything that can be indexed from 0"
    usage = [
        "",
        f"  {answer} answer = certify::{name}({', '.join(c.arguments.values())});",
        "",
        f"A point is {point}. The templates wrap the C, and end the file.",
    ]
    in_c, support = definitions(c), parts.guarded("cpp", "cpp")
    wrappers = [
        x
        for each in program.entries
        for x in (_stages(c, each) if each.role == "staged" else [_whole(c, each)])
    ]
    code = paragraphs(
        [
            ["#include <array>"] * c.gives_point,
            ["namespace certify {"],
            *wrappers,
            [] if program.options.constructed else _batch(c),
            ["}  // namespace certify"],
        ]
    )
    if may_be_macro(name):
        code = paragraphs(
            [[f'#pragma push_macro("{name}")', f"#undef {name}"], code, [f'#pragma pop_macro("{name}")']]
        )
    needed = [each for each in parts.parts_for(support) if each[0] not in in_c]
    blocks = [
        c.opening([*banner, *usage]),
        in_c,
        ["CFY2_BEGIN"],
        *needed,
        ["CFY2_END"],
        support,
        include_guard(name, code),
    ]
    return {f"{name}.hpp": text_of(paragraphs(blocks))}
