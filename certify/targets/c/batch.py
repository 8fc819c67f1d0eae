"""The batch function: the first filters on vectors of rows, then the whole cascade on undecided rows."""

from certify.program.expressions import Operation, Variable
from certify.program.functions import Lanes
from certify.program.statements import Let
from certify.targets.c.entries import Public
from certify.targets.c.printer import CONVERSIONS, VECTOR, C
from certify.targets.shared.layout import Lines, braced, indented, wrapped

MOST_LANES = 8


class Batch:
    def __init__(self, c: C) -> None:
        self.c, self.program = c, c.program
        c.start_function(())
        self.answers = c.out if c.result_size else c.local("signs")
        self.count, self.row, self.stop = map(c.local, ("n", "row", "stop"))
        self.arrays = list(c.arguments.values())
        answers = f"{'double' if c.result_size else 'int8_t'} *{self.answers}"
        self.parameters = ", ".join(
            [f"size_t {self.count}", *(f"const {c.element} *{name}" for name in self.arrays), answers]
        )

    def public(self) -> Public:
        row = self.row
        body = [
            f"size_t {row} = 0;",
            *(self._by_vectors() if self.program.lanes else []),
            *braced(f"for (; {row} < {self.count}; {row}++)", self._one_row(), 2),
        ]
        about = f"Each argument is an array of {self.count} rows. None may overlap {self.answers}."
        return Public(about, f"void {self.c.public('batch')}({self.parameters})", body, on_gpu=False)

    def _one_row(self) -> Lines:
        row, size = self.row, self.c.result_size
        arguments = ", ".join(
            f"{name} + {each.size} * {row}" if each.dimension else f"{name}[{row}]"
            for name, each in zip(self.arrays, self.program.definition.arguments, strict=True)
        )
        if size:
            return wrapped(f"{self.c.public()}({arguments}, {self.answers} + {size} * {row});")
        return wrapped(f"{self.answers}[{row}] = (int8_t){self.c.public()}({arguments});")

    def _by_vectors(self) -> Lines:
        row, stop = self.row, self.stop
        passed = ", ".join([row, self.count, *self.arrays, self.answers])
        undecided = braced(f"if ({self.answers}[{row}] == CERTIFY_UNKNOWN)", self._one_row(), 2)
        lines = [
            *wrapped(f"size_t {stop} = CFY2_DISPATCH({self.c.private_name('lanes')}, ({passed}));"),
            f"if ({stop} <= {row}) break;",
            f"if ({stop} - {row} > {MOST_LANES}) {row} = {stop} - {MOST_LANES};",
            *braced(f"for (; {row} < {stop}; {row}++)", undecided, 2),
        ]
        return braced("for (;;)", lines, 2)

    def _load(self, variable: Variable, load: Operation) -> Lines:
        first, *_ = sources = [self.program.inputs[each] for each in load.numbers]
        starts = [f"{self.c.arguments[x.argument.name]} + {x.argument.size} * {self.row}" for x in sources]
        text = f"{load.name.removeprefix('lanes.')}({', '.join(starts)}, {first.argument.size}, {first.axis})"
        if conversion := CONVERSIONS.get(self.program.options.input_type) or CONVERSIONS.get(first.part):
            text = f"each(cfy2_{conversion}, {starts[0]} + {first.axis}, {first.argument.size})"
        return [f"const {VECTOR} {self.c.name(variable)} = {VECTOR}##_{text};"]

    def kernels(self, lanes: Lanes) -> Lines:
        row, count, macro = self.row, self.count, f"CFY_{self.program.name}_KERNEL"
        step: Lines = []
        for each in lanes.body:
            match each:
                case Let(variable, Operation("lanes.axis" | "lanes.difference") as load):
                    step += self._load(variable, load)
                case _:
                    step += self.c.statement(each, False)
        store = f"{VECTOR}##_store({self.answers} + {row}, {self.c.expression(lanes.answer)})"
        step += braced(f"if ({store})", [f"return {row} + cfy_lanes;"], 2)
        loop = braced(f"for (; {count} - {row} >= cfy_lanes; {row} += cfy_lanes)", step, 2)
        head = (
            f"CFY2_OUTLINE size_t {self.c.private_name('lanes')}##cfy_lanes(size_t {row}, {self.parameters})"
        )
        *continued, last = [
            f"#define {macro}({VECTOR}, cfy_lanes)",
            *indented(braced(head, [*loop, f"return {row};"], 2), 2),
        ]
        return [
            f"// The first stage on vectors of type {VECTOR}. It stops after one that has an undecided row.",
            *(line + " \\" for line in continued),
            last,
            f"CFY2_KERNELS({macro})",
        ]
