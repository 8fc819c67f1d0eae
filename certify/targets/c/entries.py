"""The public functions of a header, apart from the batch."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from certify.program.expressions import Type, Variable
from certify.program.functions import Entry, Group
from certify.targets.c.printer import C
from certify.targets.shared.layout import Lines, braced, wrapped


@dataclass(frozen=True)
class Public:
    """One line on what a function does, its head, its body, and any type that it fills."""

    about: str
    head: str
    body: Lines
    type_name: str = ""
    members: Lines = field(default_factory=list)
    on_gpu: bool = True

    def declaration(self, c: C) -> Lines:
        named = [f"typedef struct {self.type_name} {self.type_name};"] if self.type_name else []
        return [
            *c.comment(self.about),
            *named,
            *wrapped(f"{'CFY2_ANYWHERE ' * self.on_gpu}static inline {self.head};"),
        ]

    def definition(self) -> Lines:
        members = [*braced(f"struct {self.type_name}", self.members, 2, "};"), ""] if self.type_name else []
        return members + braced(
            f"{'CFY2_PUBLIC' if self.on_gpu else 'CFY2_ON_HOST'} {self.head}", self.body, 2
        )


def _detached(c: C, parameters: Sequence[Variable]) -> Lines:
    """Once inlined, a public function must still see exactly the numbers that were passed."""
    steps = [
        f"CFY2_OPAQUE({name});" if each.parts else f"{name} = cfy2_pin({name});"
        for each in parameters
        if (name := c.name(each)) and (each.parts or each.type is Type.DOUBLE)
    ]
    copies = [f"CFY2_ON_GPU({c.name(x)}, {len(x.parts)});" for x in parameters if x.type is Type.POINT]
    return [" ".join(each[at : at + 5]) for each in (steps, copies) for at in range(0, len(each), 5)]


def _whole(c: C, entry: Entry) -> Public:
    (group,) = entry.groups
    out = [f"double *{c.out}"] if entry.result else []
    c.start_entry(entry)
    parameters = ", ".join([*map(c.declared, group.parameters), *out])
    room = [f"double {c.name(entry.result)}[{c.result_size}];"] if entry.result else []
    body = [*_detached(c, group.parameters), *room, *c.body(group.parameters, group.body)]
    if entry.role == "filter":
        return Public(
            "The first stage alone: the exact sign, or CERTIFY_UNKNOWN if unsure.",
            f"int {c.public('filter')}({parameters})",
            body,
        )
    about = (
        f"Stores the nearest doubles in {c.out}, or NaN where there is no value."
        if out
        else "The exact sign."
    )
    return Public(about, f"int {c.public()}({parameters})", body)


def point_function(c: C, entry: Entry) -> Public:
    """The arguments are copied first, as one may be the rounded coordinates of the point that is written."""
    (group,), out = entry.groups, c.out
    c.start_entry(entry)
    given, status, size = c.local("given"), c.local("status"), c.result_size
    doubles = [
        f"{c.name(x)}[{at}]" if x.parts else c.name(x)
        for x in group.parameters
        for at in range(len(x.parts) or 1)
    ]
    starts = accumulate((len(each.parts) or 1 for each in group.parameters), initial=0)
    passed = [
        f"{given} + {at}" if x.parts else f"{given}[{at}]"
        for x, at in zip(group.parameters, starts, strict=False)
    ]
    recipe = c.private(entry.recipe)
    remembered = f"&{out}->cfy_origin, {status}, {out}->rounded, {size}, {recipe}, {given}, sizeof {given}"
    body = [
        *_detached(c, group.parameters),
        *wrapped(f"const double {given}[] = {{{', '.join(doubles)}}};"),
        *wrapped(f"const int {status} = {c.public()}({', '.join(passed)}, {out}->rounded);"),
        *wrapped(f"return cfy2_remember({remembered});"),
    ]
    head = (
        f"int {c.public('point')}(certify_point{size} *{out}, {', '.join(map(c.declared, group.parameters))})"
    )
    return Public(
        f"The exact point, for predicates on constructed points. {out}->rounded has the nearest doubles.",
        head,
        body,
    )


def _member(c: C, variable: Variable, name: str) -> str:
    kind = c.element if variable.type in (Type.GIVEN, Type.GIVEN_POINT) else "double"
    return f"{kind} {name}" + (f"[{len(variable.parts)}];" if variable.parts else ";")


def _staged(c: C, entry: Entry) -> list[Public]:
    """A state type and a bind function for each group of arguments but the last, which is applied."""
    c.start_entry(entry)
    state, earlier, functions = c.local("state"), c.local("earlier"), []
    members: dict[Variable, str] = {}
    caches = {each: c.local("cfy_cache") for each in entry.caches}

    def opened(group: Group, holder: str, number: int) -> Lines:
        c.names |= {each: f"{holder}->{members[each]}" for each in (entry.kept(number - 1) if number else ())}
        # Detaching mentions all other parameters, so only these can be left unused.
        scalars = [each for each in group.parameters if each.type is Type.GIVEN]
        return _detached(c, group.parameters) + c.body(scalars, group.body)

    *early, last = entry.groups
    for number, group in enumerate(early):
        own, kept = c.public(f"stage{number + 1}"), entry.kept(number)
        before = [f"const {c.public(f'stage{number}')} *{earlier}"] if number else []
        parameters = ", ".join([f"{own} *{state}", *before, *map(c.declared, group.parameters)])
        body = [f"(void){each};" for each in ([state, earlier] if number else [state])] + opened(
            group, earlier, number
        )
        for each in kept:
            source, target = c.name(each), f"{state}->{members.setdefault(each, c.name(each))}"
            body.append(f"CFY2_MOVE({target}, {source});" if each.parts else f"{target} = {source};")
        fields = [_member(c, each, members[each]) for each in kept]
        for cache, name in caches.items() if group is early[-1] else ():
            fields.append(f"{c.types[cache.variable.type]} {name}[{cache.cells}];")
            body += [f"{state}->{name}[{mark}] = 0;" for mark in cache.marks]
        about = f"Keeps {', '.join(each.name for each in group.arguments)}, and the work done so far."
        head = f"void {c.public(f'bind{number + 1}')}({parameters})"
        functions.append(Public(about, head, body, own, fields or ["char nothing;"]))
    c.names |= {cache.variable: f"{state}->{name}" for cache, name in caches.items()}
    parameters = ", ".join([f"{c.public(f'stage{len(early)}')} *{state}", *map(c.declared, last.parameters)])
    about = (
        "The exact sign, given the last group."
        + " It may write to the state: give each thread its own." * bool(caches)
    )
    body = [f"(void){state};", *opened(last, state, len(early))]
    return [*functions, Public(about, f"int {c.public('apply')}({parameters})", body)]


def public_functions(c: C) -> list[Public]:
    return [
        x
        for each in c.program.entries
        for x in (_staged(c, each) if each.role == "staged" else [_whole(c, each)])
    ]
