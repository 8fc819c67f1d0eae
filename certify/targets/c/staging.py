"""A state type and a bind function for each group of arguments but the last, which is applied."""

from certify.graph.definition import Argument
from certify.program.routines import Staging
from certify.targets.c.layout import block, function, listed, unused
from certify.targets.c.names import CACHE, Names
from certify.targets.c.statements import Scope, declared_names
from certify.targets.text import comment


def arguments_at(names: Names, stage: int) -> list[Argument]:
    return [each for each in names.arguments if each.stage == stage]


def cache_type(names: Names) -> list[str]:
    members = names.caches.members.values()
    summary = (
        "// The slow stages' work on the early arguments. An array's first cell says if it has been done."
    )
    return [summary, *block("typedef struct", members, f"}} {names.private('cache')};")] if members else []


class StagedPrinter:
    def __init__(self, names: Names, staging: Staging) -> None:
        self.names, self.staging = names, staging
        self.last = len(staging.bindings)
        lets = [let.name for binding in staging.bindings for let in binding.lets]
        namer = names.namer([*lets, *declared_names(staging.apply.body)])
        self.state, self.earlier = namer.fresh("state"), namer.fresh("earlier")

    def parts(self) -> list[list[str]]:
        pairs = [(self._type(level), self._bind(level)) for level in range(self.last)]
        return [*(part for pair in pairs for part in pair), self._apply()]

    def _type_name(self, level: int) -> str:
        return self.names.public(f"stage{level + 1}")

    def _held(self, level: int) -> list[str]:
        """The names in the state that follows `level`."""
        arguments = [each.name for each in self.names.arguments if each.stage <= level]
        return [*arguments, *self.staging.bindings[level].kept] if level >= 0 else []

    def _type(self, level: int) -> list[str]:
        kept = self.staging.bindings[level].kept
        bound = [each for each in self.names.arguments if each.stage <= level]
        fields = [each.name + (f"[{each.size}]" if each.dimension else "") for each in bound]
        lines = [
            *(listed("double ", kept, ";") if kept else []),
            *listed(f"{self.names.element} ", fields, ";"),
        ]
        if level + 1 == self.last and self.names.caches.members:
            lines.append(f"{self.names.private('cache')} {CACHE};")
        summary = f"A copy of {', '.join(each.name for each in bound)}, and the work that needs nothing else."
        return comment(summary) + block("typedef struct", lines, f"}} {self._type_name(level)};")

    def _bind(self, level: int) -> list[str]:
        names, state = self.names, self.state
        arguments = arguments_at(names, level)
        places = {name: f"{self.earlier}->{name}" for name in self._held(level - 1)}
        scope = Scope(names, places, taken=[state, self.earlier])
        lines = names.detached(arguments) + scope.body(self.staging.bindings[level].lets)
        points = {each.name for each in names.arguments if each.dimension}
        for name in self._held(level):
            source, target = places.get(name, name), f"{state}->{name}"
            lines.append(
                f"memmove({target}, {source}, sizeof {target});"
                if name in points
                else f"{target} = {source};"
            )
        if level + 1 == self.last:
            lines += [f"{state}->{CACHE}.{member}[0] = 0;" for member in names.caches.members]
        parameters = [
            f"{self._type_name(level)} *{state}",
            *([f"const {self._type_name(level - 1)} *{self.earlier}"] if level else []),
            *names.parameters(arguments),
        ]
        return function(f"CFY2_PUBLIC void {names.public(f'bind{level + 1}')}", parameters, lines)

    def _apply(self) -> list[str]:
        names, state, apply = self.names, self.state, self.staging.apply
        arguments = arguments_at(names, self.last)
        parameters = [f"{self._type_name(self.last - 1)} *{state}", *names.parameters(arguments)]
        places = {name: f"{state}->{name}" for name in self._held(self.last - 1)}
        lines = names.detached(arguments) + Scope(names, places, f"&{state}->{CACHE}", [state]).body(
            apply.body
        )
        ignored = unused([state, *(each.name for each in arguments)], lines)
        warning = (
            ["It may write to the state: give each thread its own copy."] if names.caches.members else []
        )
        head = f"CFY2_PUBLIC int {names.public('apply')}"
        return comment([apply.comment, *warning]) + function(head, parameters, ignored + lines)
