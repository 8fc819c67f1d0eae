"""Compiles and runs emitted constructions in any language, many at a time.

A driver reads one row to a line: the number of its job, then integers, which for floats are their bits. For
each it prints a line with the bits of the result as signed integers. No value is `none`, or NaN throughout.
"""

import re
import struct
import sys
from itertools import islice

import harness_scalar
import tools
from harness_c import DEFAULT, ELEMENTS, ROUNDINGS, run_source
from harness_languages import FLUSHING, succeed, write
from programs import render


def _passed(program, value, point):
    """The arguments of a call, spelled by `value(index)` and `point(text)`."""
    values = map(value, range(program.definition.size))
    texts = [(each, ", ".join(islice(values, each.size))) for each in program.definition.arguments]
    return ", ".join(point(text) if each.dimension else text for each, text in texts)


def _is_point(program):
    return bool(program.definition.result.dimension)


def _rust(programs, folder, flags):
    read = {"float64": "f64::from_bits(x[{}] as u64)", "float32": "f32::from_bits(x[{}] as u32)"}
    read |= {"int32": "x[{}] as i32", "int64": "x[{}]"}
    arms = [
        f"{number} => {p.name}::{p.name}({_passed(p, read[p.options.input_type].format, '[{}]'.format)})"
        f".map(|v| {'v.to_vec()' if _is_point(p) else 'vec![v]'}),"
        for number, p in enumerate(programs)
    ]
    modules = "".join(f"#[allow(dead_code)] mod {each.name};" for each in programs)
    (folder / "_driver.rs").write_text(f"""{modules}
fn main() {{
    for line in std::io::stdin().lines() {{
        let row: Vec<i64> = line.unwrap().split(' ').map(|word| word.parse().unwrap()).collect();
        let x = &row[1..];
        let found: Option<Vec<f64>> = match row[0] {{ {" ".join(arms)} _ => unreachable!() }};
        let words = |all: Vec<f64>| all.iter().map(|v| format!("{{}} ", v.to_bits() as i64)).collect();
        println!("{{}}", found.map_or("none".to_string(), words));
    }}
}}""")
    succeed([tools.require("rustc"), "--edition=2021", *flags, "_driver.rs", "-o", "_driver"], folder)
    return [str(folder / "_driver")]


def _js(programs, folder, flags):
    read = {
        "float64": "float64(x[{}])",
        "float32": "float32(x[{}])",
        "int32": "+x[{}]",
        "int64": "BigInt(x[{}])",
    }
    lines = ['import { readFileSync } from "node:fs";', "const jobs = [];"]
    for each in programs:
        lines.append(f'import {{ {each.name} }} from "./{each.name}.mjs";')
        lines.append(
            f"jobs.push((x) => {each.name}({_passed(each, read[each.options.input_type].format, str)}));"
        )
    lines.append("""const view = new DataView(new ArrayBuffer(8));
const float64 = (bits) => (view.setBigInt64(0, BigInt(bits)), view.getFloat64(0));
const float32 = (bits) => (view.setInt32(0, +bits), view.getFloat32(0));
const bits = (value) => (view.setFloat64(0, value), view.getBigInt64(0));
const rows = readFileSync(0, "utf8").split("\\n").map((line) => line.split(" "));
console.log(rows.map(([job, ...x]) => [jobs[job](x)].flat().map(bits).join(" ")).join("\\n"));""")
    (folder / "_driver.mjs").write_text("\n".join(lines))
    return [tools.require("node"), *flags, "_driver.mjs"]


def _python(programs, folder, flags):
    read = {"float64": "float64(x[{}])", "float32": "float32(x[{}])", "int32": "x[{}]", "int64": "x[{}]"}
    lines = ["import math, runpy, struct, sys", "jobs = []"]
    for each in programs:
        call = f"{each.name}({_passed(each, read[each.options.input_type].format, '[{}]'.format)})"
        lines.append(f"{each.name} = runpy.run_path('{each.name}.py')['{each.name}']")
        lines.append(f"jobs.append(lambda x: {call if _is_point(each) else f'[{call}]'})")
    lines.append("""
def float64(bits):
    return struct.unpack("d", struct.pack("q", bits))[0]
def float32(bits):
    if bits & 0x7F800000:
        return struct.unpack("f", struct.pack("i", bits))[0]
    return math.copysign((bits & 0x7FFFFF) * 2.0**-149, bits)
for line in sys.stdin:
    job, *x = map(int, line.split())
    try:
        print(*(struct.unpack("q", struct.pack("d", value))[0] for value in jobs[job](x)))
    except ValueError as error:
        assert str(error).startswith("there is no value"), error
        print("none")
""")
    (folder / "_driver.py").write_text("\n".join(lines))
    return [sys.executable, "-I", "-S", "-W", "error", *flags, "_driver.py"]


def _sml(programs, folder, flags):
    read = {"float64": "float64 (x {})", "int32": "Int32.fromLarge (x {})", "int64": "x {}"}
    lines = ["""fun float64 bits = PackRealLittle.fromBytes (Word8Vector.tabulate (8, fn i =>
  Word8.fromLargeInt (IntInf.~>> (bits mod 18446744073709551616, Word.fromInt (8 * i)))));
fun bits value = Word8Vector.foldr (fn (byte, sum) => 256 * sum + Word8.toLargeInt byte) 0
  (PackRealLittle.toBytes value);
val jobs : ((int -> LargeInt.int) -> real list) list ref = ref [];"""]  # fmt: skip
    for each in programs:
        structure = re.search(
            r"(?m)^structure (\w+)", (folder / f"{each.name}.sml").read_text(encoding="utf-8")
        )[1]
        call = (
            f"{structure}.{each.name} ({_passed(each, read[each.options.input_type].format, '({})'.format)})"
        )
        names = ", ".join(f"v{axis}" for axis in range(each.definition.result.size))
        lines += [
            f'use "{each.name}.sml";',
            f"jobs := !jobs @ [fn x => case {call} of ({names}) => [{names}]];",
        ]
    lines.append("""fun answer line =
  let val row = Vector.fromList (map (valOf o LargeInt.fromString) (String.tokens Char.isSpace line))
      val job = List.nth (!jobs, LargeInt.toInt (Vector.sub (row, 0)))
  in String.concatWith " " (map (LargeInt.toString o bits) (job (fn i => Vector.sub (row, i + 1)))) ^ "\\n"
     handle Domain => "none\\n" end;
print (concat (map answer (String.tokens (fn c => c = #"\\n") (TextIO.inputAll TextIO.stdIn))));""")
    (folder / "_driver.sml").write_text("\n".join(lines))
    return [tools.require("poly"), *flags, "--script", "_driver.sml"]


# Each writes a driver beside the emitted files, builds it, and gives the command that runs it.
DRIVERS = {"rust": _rust, "js": _js, "python": _python, "sml": _sml}


def _lines(jobs):
    for number, (program, rows) in enumerate(jobs):
        kinds = {"float64": "dq", "float32": "fi"}.get(program.options.input_type, "qq")
        packed, bits = (struct.Struct(f"{program.definition.size}{kind}") for kind in kinds)
        yield from (" ".join(map(str, (number, *bits.unpack(packed.pack(*row))))) for row in rows)


def _results(jobs, lines):
    def double(word):
        return struct.unpack("d", struct.pack("Q", int(word) % 2**64))[0]

    found = (None if line.strip() == "none" else list(map(double, line.split())) for line in lines)
    return [list(islice(found, len(rows))) for _, rows in jobs]


def values_in(language, jobs, folder, flags=(), flushing=False):
    """`jobs` pairs programs with rows. Gives each job's results, and with `flushing` gives them again."""
    programs = [program for program, _ in jobs]
    if language in harness_scalar.LANGUAGES:
        build = harness_scalar.Build(language, programs, folder)
        answers = build.answers({(program.name, "main"): rows for program, rows in jobs})
        return [[[each.values for each in own] for own in answers.values()]]
    write(programs, language, folder)
    commands = [DRIVERS[language](programs, folder, flags)]
    if flushing:
        succeed([tools.require("cc"), "-shared", "-fPIC", "-xc", "-", "-o", "_flush.so"], folder, FLUSHING)
        commands.append(["env", f"LD_PRELOAD={folder / '_flush.so'}", *commands[0]])
    return [_results(jobs, succeed(each, folder, "\n".join(_lines(jobs))).splitlines()) for each in commands]


def _c_job(program, is_cpp):
    """Prints what the single call gives. It aborts unless the other entry points give the same bits."""
    definition, name = program.definition, program.name
    element, size, width = ELEMENTS[program.options.input_type][0], definition.size, definition.result.size
    starts = [sum(each.size for each in definition.arguments[:at]) for at in range(len(definition.arguments))]
    spans = list(zip(definition.arguments, starts, strict=True))
    passed = ", ".join(f"row + {at}" if each.dimension else f"row[{at}]" for each, at in spans)
    columns = ", ".join(f"parts + {at} * n" for _, at in spans)
    copies = " ".join(
        f"memcpy(parts + {at} * n + {each.size} * i, rows + {size} * i + {at}, {each.size} * sizeof *rows);"
        for each, at in spans
    )
    wrapped = f"const auto same = certify::{name}({passed}); if (memcmp(&same, out, sizeof out)) abort();"
    return f"""
static void run_{name}(size_t n) {{
  {element} *rows = ({element} *)read_rows(n, {size}, sizeof *rows), *parts = rows + n * {size};
  double *batch = (double *)malloc(n * {width} * sizeof *batch), out[{width}];
  for (size_t i = 0; i < n; i++) {{ {copies} }}
  certify_{name}_batch(n, {columns}, batch);
  for (size_t i = 0; i < n; i++) {{
    const {element} *row = rows + {size} * i;
    const int status = certify_{name}({passed}, out);
    if (status != (out[0] != out[0] ? CERTIFY_UNKNOWN : 0)) abort();
    if (memcmp(batch + {width} * i, out, sizeof out)) abort();
    {wrapped * is_cpp}
    print_bits(out, {width});
  }}
  free(rows), free(batch);
}}"""


_C_HELPERS = r"""#include "c_driver.h"
static long long next_integer(void) {
  long long word;
  if (scanf("%lld", &word) != 1) abort();
  return word;
}
static void *read_rows(size_t n, size_t size, size_t element) {
  char *rows = (char *)malloc(2 * n * size * element);
  for (size_t i = 0; i < n * size; i++) {
    if (i % size == 0) next_integer();
    const long long word = next_integer();
    memcpy(rows + i * element, &word, element);
  }
  return rows;
}
static void print_bits(const double *values, int count) {
  for (int i = 0; i < count; i++) {
    long long word;
    memcpy(&word, values + i, sizeof word);
    printf("%lld%c", word, i + 1 < count ? ' ' : '\n');
  }
}
"""


def values_in_c(jobs, config=DEFAULT, rounding="nearest", edit=lambda header: header):
    """As `values_in`. A compiler of C++ calls that language's functions too."""
    is_cpp, files = "c++" in config.flags, {}
    for program, _ in jobs:
        files |= render(program) | (render(program, language="cpp") if is_cpp else {})
    mode = ("FE_TONEAREST", "FE_UPWARD", "FE_DOWNWARD", "FE_TOWARDZERO")[ROUNDINGS.index(rounding)]
    source = [
        _C_HELPERS,
        *(f'#include "{name}"' for name in files),
        *(_c_job(each, is_cpp) for each, _ in jobs),
    ]
    source.append(f"""int main(void) {{
  (void)serve, (void)column, (void)read_all;
  fesetround({mode});
  for (int state = 0; state < 2; state++, flush_subnormals()) {{
    {" ".join(f"run_{program.name}({len(rows)});" for program, rows in jobs)}
  }}
}}""")
    files, given = {name: edit(text) for name, text in files.items()}, "\n".join([*_lines(jobs)] * 2)
    lines = iter(run_source("\n".join(source), files, config, given).splitlines())
    return [_results(jobs, lines) for _ in range(2)]
