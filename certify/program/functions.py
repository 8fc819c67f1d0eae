"""Functions, and the whole program: the one object that the provers and the printers read."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from certify.graph.definition import Argument, Definition
from certify.graph.nodes import Node
from certify.program.expressions import Expression, Type, Variable
from certify.program.options import Options
from certify.program.statements import Block, Let, variables_read

INT64_SPLIT_BITS = 32


@dataclass(frozen=True)
class Input:
    """Where one of a program's doubles comes from.

    An int64 gives two: `low` is its remainder by 2^32, with its sign, and `high` is the rest. A
    constructed point gives its `rounded` coordinates, and for exact work a long `number` for each.
    """

    argument: Argument
    axis: int
    part: Literal["whole", "high", "low", "rounded", "number"]
    coordinate: str

    @property
    def name(self) -> str:
        return self.coordinate + (f"_{self.part}" if self.part in ("high", "low") else "")


@dataclass(frozen=True)
class Constant:
    """A named double, with the proof files that back it."""

    symbol: str
    value: Fraction
    proofs: tuple[str, ...]


@dataclass(frozen=True)
class Function:
    """An `early` function is on the way to a first filter, and any other runs only if that is unsure.

    `meaning` is a hint for the provers: what any answer of the function is the sign, or the answer, of. Its
    inputs number the doubles of the parameters.
    """

    name: str
    about: str
    parameters: tuple[Variable, ...]
    body: Block
    result: Type = Type.SIGN
    early: bool = False
    inlining: Literal["always", "maybe", "never"] = "never"
    meaning: Node | Definition | None = None


@dataclass(frozen=True)
class Group:
    """Arguments that arrive together, and what can run once they have. Later groups see its variables."""

    arguments: tuple[Argument, ...]
    parameters: tuple[Variable, ...]
    body: Block


@dataclass(frozen=True)
class Cache:
    """A workspace in a staged predicate's last state. Binding sets the cells at `marks` to zero."""

    variable: Variable
    cells: int
    marks: tuple[int, ...]


@dataclass(frozen=True)
class Entry:
    """A public function. Only the staged one has several groups.

    A construction's stores its doubles in `result` and returns 0, or else returns UNKNOWN. If it can
    also give a constructed point, `recipe` names the function for that point's exact value.
    """

    role: Literal["main", "filter", "staged"]
    groups: tuple[Group, ...]
    caches: tuple[Cache, ...] = ()
    result: Variable | None = None
    recipe: str = ""

    def kept(self, group: int) -> list[Variable]:
        """The variables of this group and of earlier ones that later groups read."""
        read = variables_read(statement for each in self.groups[group + 1 :] for statement in each.body)
        return [
            variable
            for each in self.groups[: group + 1]
            for variable in (*each.parameters, *(let.variable for let in each.body if isinstance(let, Let)))
            if variable in read
        ]


@dataclass(frozen=True)
class Lanes:
    """The first filters on several rows at once. `answer` is each row's sign, or UNKNOWN."""

    body: Block
    answer: Expression


@dataclass(frozen=True)
class Program:
    """A function calls only itself and those before it. `entries` starts with the main one."""

    name: str
    definition: Definition
    options: Options
    cascade: tuple[str, ...]
    inputs: tuple[Input, ...]
    constants: tuple[Constant, ...]
    functions: tuple[Function, ...]
    entries: tuple[Entry, ...]
    lanes: Lanes | None = None

    @property
    def staged(self) -> Entry | None:
        return next((each for each in self.entries if each.role == "staged"), None)
