"""The batch function: the first filters on vectors of rows, then the whole cascade on undecided rows."""

from certify.program.filters import FloatFilter
from certify.targets.c.lanes import VECTOR, LanePrinter, call, vector_filters
from certify.targets.c.layout import block, function, indented, listed
from certify.targets.c.names import Names

MOST_LANES = 8


class BatchPrinter:
    def __init__(self, names: Names) -> None:
        self.names, self.namer = names, names.namer()
        self.count, self.signs, self.row, self.stop = map(self.namer.fresh, ("n", "signs", "row", "stop"))
        self.arrays = [each.name for each in names.arguments]
        self.parameters = [
            *(f"const {names.element} *{name}" for name in self.arrays),
            f"int8_t *{self.signs}",
        ]

    def parts(self) -> list[list[str]]:
        filters = vector_filters(self.names.program)
        body = [
            f"size_t {self.row} = 0;",
            *(self._by_vectors() if filters else []),
            *block(f"for (; {self.row} < {self.count}; {self.row}++)", self._one_row()),
        ]
        head = f"CFY2_PUBLIC void {self.names.public('batch')}"
        summary = f"// Each argument is an array of {self.count} rows. None may overlap {self.signs}."
        batch = [summary, *function(head, [f"size_t {self.count}", *self.parameters], body)]
        return [self._kernels(filters) if filters else [], batch]

    def _one_row(self) -> list[str]:
        arguments = [
            f"{each.name} + {each.size} * {self.row}" if each.dimension else f"{each.name}[{self.row}]"
            for each in self.names.arguments
        ]
        return listed(f"{self.signs}[{self.row}] = (int8_t){self.names.public()}(", arguments, ");")

    def _by_vectors(self) -> list[str]:
        row, stop = self.row, self.stop
        dispatch = f"const size_t {stop} = CFY2_DISPATCH({self.names.private('lanes')}, ("
        undecided = block(f"if ({self.signs}[{row}] == CERTIFY_UNKNOWN)", self._one_row())
        lines = [
            *listed(dispatch, [row, self.count, *self.arrays, self.signs], "));"),
            f"if ({stop} <= {row}) break;",
            f"if ({stop} - {row} > {MOST_LANES}) {row} = {stop} - {MOST_LANES};",
            *block(f"for (; {row} < {stop}; {row}++)", undecided),
        ]
        return block("for (;;)", lines)

    def _kernels(self, filters: dict[int, FloatFilter]) -> list[str]:
        row, count, macro = self.row, self.count, f"CFY_{self.names.program.name}_KERNEL"
        lanes = LanePrinter(self.names, filters, self.namer, row)
        store = call("store", f"{self.signs} + {row}", lanes.answer)
        step = [*lanes.lines, *block(f"if ({store})", [f"return {row} + cfy_lanes;"])]
        loop = block(f"for (; {count} - {row} >= cfy_lanes; {row} += cfy_lanes)", step)
        head = f"CFY2_OUTLINE size_t {self.names.private('lanes')}##cfy_lanes"
        kernel = function(
            head, [f"size_t {row}", f"size_t {count}", *self.parameters], [*loop, f"return {row};"]
        )
        *continued, last = [f"#define {macro}({VECTOR}, cfy_lanes)", *indented(kernel)]
        return [
            f"// The first stage on vectors of type {VECTOR}. It stops after one that has an undecided row.",
            *(line + " \\" for line in continued),
            last,
            f"CFY2_KERNELS({macro})",
        ]
