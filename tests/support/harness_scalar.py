"""Compiles and runs emitted Java, C# and Go: any number of predicates and constructions in one build.

A driver reads one row to a line: the number of a call, then integers, which for floats are their bits. For
each it prints the bytes that the call allocated, then the bits of the doubles that it gave, or `none`.
"""

import struct
from itertools import islice
from typing import NamedTuple

import tools
from harness_languages import FLUSHING, encoded, succeed, write

from certify.targets.shared.scalar import lower_camel, pascal

LANGUAGES = ("java", "csharp", "go")
JAVAC = ("--release", "11", "-Xlint:all", "-Xdoclint:all,-missing", "-Werror", "-encoding", "ascii")
MCS = ("-warn:4", "-warnaserror", "-optimize", "-checked", "-langversion:5", "-doc:_doc.xml")
# A short run is over before the second compiler would repay its cost.
QUICK_JVM = ("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC")


class Answer(NamedTuple):
    values: list[float] | None
    allocated: int


def forms_of(program):
    """`flat` passes no array in Go. Elsewhere it makes none for a construction's result."""
    if program.definition.result:
        return ["main", "flat"]
    return ["main", "flat", "filter", *["staged"] * bool(program.staged)]


def _groups(program, form, read, point=str):
    """The arguments of each call in a chain."""
    values = map(read[program.options.input_type].format, range(program.definition.size))
    texts = {each: ", ".join(islice(values, each.size)) for each in program.definition.arguments}
    return [
        ", ".join(
            point(text) if x.dimension else text for x, text in texts.items() if stage in (None, x.stage)
        )
        for stage in (range(program.definition.stage_count) if form == "staged" else [None])
    ]


def _statement(program, form, groups, names, copy):
    """In Java or C#, given its names for the predicate, its filter, binding and the last step."""
    main, first, bind, last = (f".{each}" for each in names)
    steps = {"filter": [first], "staged": [*[bind] * (len(groups) - 1), last]}.get(form, [main])
    call = pascal(program.name) + "".join(f"{x}({group})" for x, group in zip(steps, groups, strict=True))
    result = program.definition.result
    if result and result.dimension:
        return f"{call[:-1]}, o);" if form == "flat" else copy.format(call, result.size)
    return f"o[0] = {call};"


def _java(calls, folder, files):
    read = {"float64": "Double.longBitsToDouble(x[{}])", "float32": "Float.intBitsToFloat((int) x[{}])"}
    read |= {"int32": "(int) x[{}]", "int64": "x[{}]"}
    methods = []
    for at, (program, form) in enumerate(calls):
        names = (name := lower_camel(program.name), f"{name}Filter", "bind", "sign")
        body = _statement(
            program, form, _groups(program, form, read), names, "System.arraycopy({}, 0, o, 0, {});"
        )
        methods.append(f"static void call{at}(long[] x, double[] o) {{ {body} }}")
    cases = " ".join(f"case {at}: call{at}(x, o); break;" for at in range(len(calls)))
    (folder / "Driver_.java").write_text(f"""final class Driver_ {{
    {chr(10).join(methods)}
    public static void main(String[] unused) throws java.io.IOException {{
        var meter = (com.sun.management.ThreadMXBean)
            java.lang.management.ManagementFactory.getThreadMXBean();
        var input = new java.io.BufferedReader(new java.io.InputStreamReader(System.in));
        var text = new StringBuilder();
        long thread = Thread.currentThread().getId();
        for (String line; (line = input.readLine()) != null; text.append('\\n')) {{
            String[] words = line.split(" ");
            long[] x = new long[words.length - 1];
            for (int i = 0; i < x.length; i++) x[i] = Long.parseLong(words[i + 1]);
            double[] o = new double[4];
            int call = Integer.parseInt(words[0]);
            long idle = meter.getThreadAllocatedBytes(thread), before = meter.getThreadAllocatedBytes(thread);
            try {{
                switch (call) {{ {cases} }}
                text.append(meter.getThreadAllocatedBytes(thread) - before - (before - idle));
                for (double each : o) text.append(' ').append(Double.doubleToRawLongBits(each));
            }} catch (ArithmeticException error) {{
                text.append(error.getMessage().startsWith("there is no ") ? "0 none" : error.getMessage());
            }}
        }}
        System.out.print(text);
    }}
}}""")
    quick = [f"-J{each}" for each in QUICK_JVM]
    succeed([tools.require("javac"), *quick, *JAVAC, "-d", "classes", "Driver_.java", *files], folder)
    return [tools.require("java"), *QUICK_JVM, "-cp", "classes", "Driver_"]


def _csharp(calls, folder, files):
    read = {"float64": "System.BitConverter.Int64BitsToDouble(x[{}])", "float32": "Single((int)x[{}])"}
    read |= {"int32": "(int)x[{}]", "int64": "x[{}]"}
    methods = []
    for at, (program, form) in enumerate(calls):
        names = ("Value" if program.definition.result else "Sign", "Filter", "Bind", "Sign")
        body = _statement(program, form, _groups(program, form, read), names, "System.Array.Copy({}, o, {});")
        body = body[:-1] + " ?? 2;" if form == "filter" else body
        methods.append(f"static void Call{at}(long[] x, double[] o) {{ {body} }}")
    cases = " ".join(f"case {at}: Call{at}(x, o); break;" for at in range(len(calls)))
    (folder / "Driver_.cs").write_text(f"""using Certify;
static class Driver_ {{
    static float Single(int bits) {{ return System.BitConverter.Int32BitsToSingle(bits); }}
    {chr(10).join(methods)}
    static void Main() {{
        var text = new System.Text.StringBuilder();
        for (string line; (line = System.Console.ReadLine()) != null; text.Append('\\n')) {{
            string[] words = line.Split(' ');
            long[] x = new long[words.Length - 1];
            for (int i = 0; i < x.Length; i++) x[i] = long.Parse(words[i + 1]);
            double[] o = new double[4];
            int call = int.Parse(words[0]);
            long before = System.GC.GetAllocatedBytesForCurrentThread();
            try {{
                switch (call) {{ {cases} }}
                text.Append(System.GC.GetAllocatedBytesForCurrentThread() - before);
                foreach (double v in o) text.Append(' ').Append(System.BitConverter.DoubleToInt64Bits(v));
            }} catch (System.ArithmeticException error) {{
                text.Append(error.Message.StartsWith("there is no ") ? "0 none" : error.Message);
            }}
        }}
        System.Console.Write(text);
    }}
}}""")
    assert succeed([tools.require("mcs"), *MCS, "-out:driver.exe", "Driver_.cs", *files], folder) == ""
    return [tools.require("mono"), "driver.exe"]


def go(*arguments, architecture=None):
    """The command, with a cache that outlives the test."""
    settings = [f"GOCACHE={tools.ROOT / '.certify_cache' / 'go'}", "CGO_ENABLED=0", "GOFLAGS=-buildvcs=false"]
    return [
        "env",
        *settings,
        *[f"GOARCH={architecture}"] * bool(architecture),
        tools.require("go"),
        *arguments,
    ]


def _go(calls, folder, files, architecture=None):
    read = {
        "float64": "math.Float64frombits(uint64(x[{}]))",
        "float32": "math.Float32frombits(uint32(x[{}]))",
    }
    read |= {"int32": "int32(x[{}])", "int64": "x[{}]"}
    functions = []
    for program, form in calls:
        point = lambda text, kind=program.options.input_type: f"[...]{kind}{{{text}}}"  # noqa: E731
        *early, last = _groups(program, form, read, str if form == "flat" else point)
        name = f"predicates.{pascal(program.name)}"
        call = f"v, ok := {name}{form.capitalize() * (form != 'main')}({last})"
        if early:
            call = f"s := {name}Bind({').Bind('.join(early)}); v, ok := s.Sign({last})"
        result = program.definition.result
        kept = "copy(o, v[:])" if result and result.dimension else "o[0] = float64(v)"
        unsure = "if !ok { o[0], ok = 2, true }; " * (form == "filter")
        functions.append(f"func(x []int64, o []float64) bool {{ {call}; {kept}; {unsure}return ok }},")
    (folder / "go.mod").write_text("module example/predicates\n\ngo 1.13\n")
    (folder / "driver").mkdir(exist_ok=True)
    (folder / "driver" / "main.go").write_text(f"""package main
import ("bufio"; "example/predicates"; "fmt"; "math"; "os"; "runtime"; "strconv"; "strings")
var calls = []func([]int64, []float64) bool{{
{chr(10).join(functions)}
}}
func allocated() uint64 {{
    var all runtime.MemStats
    if len(os.Args) > 1 {{ runtime.ReadMemStats(&all) }}
    return all.TotalAlloc
}}
func main() {{
    input, text := bufio.NewScanner(os.Stdin), bufio.NewWriter(os.Stdout)
    for input.Scan() {{
        x, o := []int64{{}}, make([]float64, 4)
        for _, word := range strings.Fields(input.Text()) {{
            number, _ := strconv.ParseInt(word, 10, 64)
            x = append(x, number)
        }}
        before := allocated()
        if !calls[x[0]](x[1:], o) {{ fmt.Fprintln(text, "0 none"); continue }}
        fmt.Fprint(text, allocated()-before)
        for _, each := range o {{ fmt.Fprint(text, " ", int64(math.Float64bits(each))) }}
        fmt.Fprintln(text)
    }}
    text.Flush()
}}""")
    succeed(go("build", "-o", "run", "./driver", architecture=architecture), folder)
    return [*([tools.require("qemu-aarch64")] if architecture else []), "./run"]


class Build:
    """The programs of one language, built in `folder`. `edit` changes each emitted file's text first."""

    def __init__(self, language, programs, folder, edit=None, banner=(), **options):
        self.language, self.programs, self.folder = language, {x.name: x for x in programs}, folder
        assert len(self.programs) == len(programs)
        folder.mkdir(exist_ok=True)
        self.files = write(programs, language, folder, banner)
        for name in self.files if edit else ():
            (folder / name).write_text(edit((folder / name).read_text(encoding="utf-8")), encoding="utf-8")
        calls = [(each, form) for each in programs for form in forms_of(each)]
        self.numbers = {(each.name, form): at for at, (each, form) in enumerate(calls)}
        self.command = {"java": _java, "csharp": _csharp, "go": _go}[language](
            calls, folder, self.files, **options
        )

    def answers(self, rows, flushing=False, metered=False):
        """`rows` and the result are both by a program's name and the form of the call."""
        lines, command = [], self.command + ["metered"] * metered
        for (name, form), own in rows.items():
            kind = self.programs[name].options.input_type
            lines += [" ".join(map(str, (self.numbers[name, form], *encoded(row, kind)))) for row in own]
        if flushing:
            library = [tools.require("cc"), "-shared", "-fPIC", "-xc", "-", "-o", "_flush.so"]
            succeed(library, self.folder, FLUSHING)
            command = ["env", f"LD_PRELOAD={self.folder / '_flush.so'}", *command]
        output = succeed(command, self.folder, "\n".join(lines)).splitlines()
        assert len(output) == len(lines)

        def answer(line, result):
            allocated, *words = line.split()
            bits = [] if words == ["none"] else list(map(int, words[: result.size if result else 1]))
            values = struct.unpack(f"{len(bits)}d", struct.pack(f"{len(bits)}q", *bits))
            return Answer(list(values) or None, int(allocated))

        found = iter(output)
        return {
            key: [answer(line, self.programs[key[0]].definition.result) for line in islice(found, len(own))]
            for key, own in rows.items()
        }

    def check_signs(self, cases, **state):
        """`cases` has each predicate's rows and their true signs, with 2 for none."""
        rows = {
            (name, form): own for name, (own, _) in cases.items() for form in forms_of(self.programs[name])
        }
        for (name, form), answers in self.answers(rows, **state).items():
            for row, truth, (values, _) in zip(*cases[name], answers, strict=True):
                wanted = [[truth], [2]] if form == "filter" else [None if truth == 2 else [truth]]
                assert values in wanted, (name, form, row)

    def check_values(self, cases, **state):
        """`cases` has each construction's oracle and rows."""
        rows = {
            (name, form): own for name, (_, own) in cases.items() for form in forms_of(self.programs[name])
        }
        for (name, form), answers in self.answers(rows, **state).items():
            case, own = cases[name]
            assert not case.mistakes(own, [each.values for each in answers]), (name, form)
