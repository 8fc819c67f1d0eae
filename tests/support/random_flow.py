"""The control flow of random predicates: calls, and loops that carry a flag, a count or an extreme."""

RELATIONS = ("<", "<=", ">", ">=", "==", "!=")


class Flow:
    """`writer` supplies the expressions. `callees` gathers the lines of the predicates that are called."""

    def __init__(self, writer):
        self.writer, self.choice, self.chance = writer, writer.random.choice, writer.chance
        self.callees = []
        self.called = []

    def pair(self):
        """A small expression in the points u and v."""
        i, j = (self.writer.random.randrange(self.writer.dimension) for _ in range(2))
        return self.choice(
            (
                f"(u - v)[{i}]",
                f"(u[{i}] + v[{j}])",
                "dot(u, v)",
                "dot(u - v, u)",
                f"(u[{i}] * v[{j}] - (u - v)[{j}])",
                f"(norm2(u) - 2 * v[{j}])",
            )
        )

    def value(self):
        forms = ("{}", "{}", "{}", "({} / {})", "(abs({}) - {})", "min({}, {})", "max({}, -{})")
        return self.choice(forms).format(self.pair(), self.pair())

    def side(self):
        if self.called and self.chance(0.7):
            operands = self.choice(("u, v", "v, u", "u, v", "u, u", "u - v, v", "u * 2, v"))
            return f"{self.choice(self.called)}({operands})"
        return f"sign({self.value()})"

    def test(self):
        return f"{self.side()} {self.choice(RELATIONS)} 0"

    def define_callee(self):
        name, point = f"part{len(self.called)}", f"Annotated[Point, {self.writer.dimension}]"
        self.callees += ["@predicate", f"def {name}(u: {point}, v: {point}):", f"    if {self.test()}:"]
        self.callees += [
            f"        return {self.choice((-1, 0, 1, self.side()))}",
            f"    return {self.side()}",
            "",
        ]
        self.called.append(name)

    def calls(self):
        for _ in range(self.choice((1, 1, 2))):
            self.define_callee()
        if self.chance(0.3):
            yield f"{self.choice(self.called)}({', '.join(self.writer.points[:2])})"
        yield from self.loops()

    def loops(self):
        points = self.writer.points[:3]
        yield f"points = [{', '.join(points)}]"
        turned = "zip(points, points[1:] + points[:1])"
        pairs = self.choice((turned, "zip(points, reversed(points[1:]))", f"list({turned})[:2]"))
        each = f"for u, v in {pairs}"
        yield from self.choice((self.flag, self.count, self.extreme, self.built_in, self.nested))(each)

    def flag(self, each):
        yield from ("odd = False", f"{each}:", f"    side = {self.side()}")
        yield from (
            f"    if side == 0 and {self.pair()} <= 0:",
            f"        {self.choice(('return 0', 'break', 'continue'))}",
        )
        yield from (f"    if (side > 0) != ({self.pair()} > 0):", "        odd = not odd")
        yield "return 1 if odd else -1"

    def count(self, each):
        yield from ("counts = [0, 0, 0]", f"{each}:", f"    counts[{self.side()}] += 1")
        yield from ("    if counts[0] > 1:", "        return 0")
        yield "return sign(counts[1] - counts[-1])"

    def extreme(self, each):
        yield from (f"best = {self.writer.linear()}", f"{each}:", f"    below = {self.pair()}")
        yield f"    if below {self.choice(('!=', '>', '>='))} 0:"
        yield f"        best = {self.choice(('min', 'max'))}(best, {self.pair()} / below)"
        yield f"return sign(best - {self.writer.linear()})"

    def built_in(self, each):
        extreme, every = self.choice(("min", "max")), self.choice(("all", "any"))
        yield "return " + self.choice(
            (
                f"{extreme}({self.side()} {each})",
                f"{extreme}([{self.side()} {each}])",
                f"sign(sum({self.side()} {each}))",
                f"1 if {every}({self.test()} {each}) else -1",
                f"sign({extreme}(abs({self.pair()}) {each}) - {self.writer.linear()})",
                f"sign(sorted({self.pair()} {each})[-1])",
                f"next(({self.side()} {each} if {self.test()}), 0)",
            )
        )

    def nested(self, each):
        """State in a closure and in a generator."""
        yield from ("last = 1", "def changes():", "    nonlocal last", f"    {each}:")
        yield from (
            f"        side = {self.side()}",
            "        if side * last < 0:",
            "            last = -last",
        )
        yield from ("            yield side", "return sign(sum(changes()) + last * len(list(changes())))")
