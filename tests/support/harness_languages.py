"""Compiles and runs emitted Rust, JavaScript, Python and Standard ML, many predicates at a time.

A driver reads one row to a line: the number of its job, then integers, which for floats are their bits. It
prints the signs from the predicate, its filter and its staged form, with 2 for no sign.
"""

import re
import struct
import subprocess
import sys
from functools import cache
from typing import NamedTuple

import inputs
import oracle
import tools

from certify.targets import render

LANGUAGES = ("rust", "js", "python", "sml")
CLIPPY_FLAGS = ["--edition=2024", "--crate-type=lib", "--emit=metadata", "-Dwarnings"]
TSC_FLAGS = ["--strict", "--noEmit", "--module", "nodenext", "--target", "es2020", "--lib", "es2020"]
# tsc takes seconds to follow the control flow of a longer module, so only its declarations are checked.
MOST_LINES_FOR_TSC = 900
# Turns on flush-to-zero and denormals-are-zero as it loads, as a library built with -ffast-math does.
FLUSHING = """#include <xmmintrin.h>
__attribute__((constructor)) static void flush(void) { _mm_setcsr(_mm_getcsr() | 0x8040); }
"""


class Signs(NamedTuple):
    """`staged` repeats `main` where there is no other form."""

    main: list[int]
    filter: list[int]
    staged: list[int]


def succeed(command, folder, text=""):
    """The command's output. A warning counts as a failure."""
    done = subprocess.run(command, cwd=folder, input=text, capture_output=True, text=True, timeout=600)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout[-3000:] + done.stderr[:6000]
    return done.stdout


def write(programs, language, folder, banner=("A test.",)):
    """Each program's files go into one folder. Gives the names of all of them."""
    files = {name: text for each in programs for name, text in render(each, language, banner).items()}
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return list(files)


def _groups(program, value, point):
    """All arguments in order, then those of each stage, spelled by `value(index)` and `point(values)`."""
    spelled, start = {}, 0
    for each in program.definition.arguments:
        values = [value(start + axis) for axis in range(each.size)]
        spelled[each], start = point(", ".join(values)) if each.dimension else values[0], start + each.size
    stages = range(program.definition.stage_count if program.staged else 0)
    groups = [[text for each, text in spelled.items() if each.stage == stage] for stage in stages]
    return [", ".join(group) for group in [spelled.values(), *groups]]


def _rust(programs, folder, flags):
    read = {
        "float64": "f64::from_bits(x[{}] as u64)",
        "float32": "f32::from_bits(x[{}] as u32)",
        "int32": "x[{}] as i32",
        "int64": "x[{}]",
    }
    arms = []
    for number, each in enumerate(programs):
        path = f"{each.name}::{each.name}"
        every, *groups = _groups(each, read[each.options.input_type].format, "[{}]".format)
        staged = "" if groups else f"{path}({every})"
        for stage, group in enumerate(groups, start=1):
            suffix = "apply" if stage == len(groups) else f"bind{stage}"
            staged = f"{path}_{suffix}({f'&{staged}, ' if staged else ''}{group})"
        arms.append(f"{number} => [{path}({every}), {path}_filter({every}), {staged}],")
    modules = "".join(f'#[allow(non_snake_case)] #[path = "{p.name}.rs"] mod {p.name};\n' for p in programs)
    (folder / "_driver.rs").write_text(f"""{modules}
fn main() {{
    let mut out = String::new();
    for line in std::io::stdin().lines() {{
        let row: Vec<i64> = line.unwrap().split(' ').map(|word| word.parse().unwrap()).collect();
        let x = &row[1..];
        for answer in match row[0] {{ {" ".join(arms)} _ => unreachable!() }} {{
            out += &format!("{{}} ", answer.map_or(2, |sign| sign as i32));
        }}
    }}
    println!("{{out}}");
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
    for number, each in enumerate(programs):
        path = f"m{number}.{each.name}"
        every, *groups = _groups(each, read[each.options.input_type].format, str)
        staged = f"{path}_staged({')('.join(groups)})" if groups else f"{path}({every})"
        lines.append(f'import * as m{number} from "./{each.name}.mjs";')
        lines.append(f"jobs.push((x) => [{path}({every}), {path}_filter({every}), {staged}]);")
    lines.append("""const view = new DataView(new ArrayBuffer(8));
const float64 = (bits) => (view.setBigInt64(0, BigInt(bits)), view.getFloat64(0));
const float32 = (bits) => (view.setInt32(0, +bits), view.getFloat32(0));
const spelled = new Map([[-1, "-1"], [0, "0"], [1, "1"], [NaN, "2"]]);
const rows = readFileSync(0, "utf8").split("\\n").map((line) => line.split(" "));
const signs = rows.flatMap(([job, ...x]) => jobs[job](x));
console.log(signs.map((sign) => (Object.is(sign, -0) ? "-0.0" : spelled.get(sign) ?? "?")).join(" "));""")
    (folder / "_driver.mjs").write_text("\n".join(lines))
    return [tools.require("node"), *flags, "_driver.mjs"]


def _python(programs, folder, flags):
    read = {"float64": "float64(x[{}])", "float32": "float32(x[{}])", "int32": "x[{}]", "int64": "x[{}]"}
    lines = ["import math, runpy, struct, sys", "jobs = []"]
    for number, each in enumerate(programs):
        path = f"m{number}['{each.name}"
        every, *groups = _groups(each, read[each.options.input_type].format, "[{}]".format)
        staged = f"{path}_staged']({')('.join(groups)})" if groups else "None"
        calls = f"lambda x: {path}']({every}), lambda x: {path}_filter']({every}), lambda x: {staged}"
        lines += [f"m{number} = runpy.run_path('{each.name}.py')", f"jobs.append(({calls}))"]
    lines.append("""
def float64(bits):
    return struct.unpack("d", struct.pack("q", bits))[0]
def float32(bits):
    if bits & 0x7F800000:
        return struct.unpack("f", struct.pack("i", bits))[0]
    return math.copysign((bits & 0x7FFFFF) * 2.0**-149, bits)
def sign(call, x):
    try:
        return call(x)
    except ValueError as error:
        assert str(error).startswith("there is no sign"), error
        return 2
for line in sys.stdin:
    job, *x = map(int, line.split())
    main, first, staged = sign(jobs[job][0], x), jobs[job][1](x), sign(jobs[job][2], x)
    print(main + 0, 2 if first is None else first, main if staged is None else staged)
""")
    (folder / "_driver.py").write_text("\n".join(lines))
    return [sys.executable, "-I", "-S", "-W", "error", *flags, "_driver.py"]


def _sml(programs, folder, flags):
    read = {"float64": "float64 (x {})", "int32": "Int32.fromLarge (x {})", "int64": "x {}"}
    lines = ["""fun float64 bits = PackRealLittle.fromBytes (Word8Vector.tabulate (8, fn i =>
  Word8.fromLargeInt (IntInf.~>> (bits mod 18446744073709551616, Word.fromInt (8 * i)))));
val jobs : ((int -> LargeInt.int) -> int list) list ref = ref [];"""]  # fmt: skip
    for each in programs:
        text = (folder / f"{each.name}.sml").read_text(encoding="utf-8")
        path = re.search(r"(?m)^structure (\w+)", text)[1] + f".{each.name}"
        every, *groups = _groups(each, read[each.options.input_type].format, "({})".format)
        call = f"{path} ({') ('.join(groups or [every])}) handle Domain => 2"
        lines.append(f'use "{each.name}.sml";')
        first = f"getOpt ({path}_filter ({every}), 2)"
        lines.append(f"jobs := !jobs @ [fn x => let val s = {call} in [s, {first}, s] end];")
    lines.append("""fun answer line =
  let val row = Vector.fromList (map (valOf o LargeInt.fromString) (String.tokens Char.isSpace line))
      val signs = List.nth (!jobs, LargeInt.toInt (Vector.sub (row, 0))) (fn i => Vector.sub (row, i + 1))
  in concat (map (fn s => if s = ~1 then "-1 " else Int.toString s ^ " ") signs) end;
print (concat (map answer (String.tokens (fn c => c = #"\\n") (TextIO.inputAll TextIO.stdIn))));""")
    (folder / "_driver.sml").write_text("\n".join(lines))
    return [tools.require("poly"), *flags, "--script", "_driver.sml"]


def encoded(row, input_type):
    if input_type.startswith("int"):
        return row
    number, bits = ("d", "q") if input_type == "float64" else ("f", "i")
    return struct.unpack(f"{len(row)}{bits}", struct.pack(f"{len(row)}{number}", *row))


class Driver:
    """The programs of one language, built in `folder`. `edit` changes each emitted file's text first."""

    def __init__(self, language, programs, folder, flags=(), edit=None, banner=()):
        self.programs, self.folder = {each.name: each for each in programs}, folder
        assert len(self.programs) == len(programs)
        folder.mkdir(exist_ok=True)
        self.files = write(programs, language, folder, banner)
        for name in self.files if edit else ():
            (folder / name).write_text(edit((folder / name).read_text(encoding="utf-8")), encoding="utf-8")
        build = {"rust": _rust, "js": _js, "python": _python, "sml": _sml}[language]
        self.command = build(programs, folder, flags)

    def signs(self, rows, flushing=False):
        """`rows` and the result are both by the program's name."""
        lines, command = [], self.command
        for number, (name, program) in enumerate(self.programs.items()):
            numbers = (encoded(row, program.options.input_type) for row in rows.get(name, ()))
            lines += [" ".join(map(str, (number, *row))) for row in numbers]
        if flushing:
            succeed(
                [tools.require("cc"), "-shared", "-fPIC", "-xc", "-", "-o", "_flush.so"],
                self.folder,
                FLUSHING,
            )
            command = ["env", f"LD_PRELOAD={self.folder / '_flush.so'}", *command]
        output = succeed(command, self.folder, "\n".join(lines))
        words = output.split()
        assert set(words) <= {"-1", "0", "1", "2"} and len(words) == 3 * len(lines), output[:3000]
        results, start = {}, 0
        for name in self.programs:
            own = list(map(int, words[start : start + 3 * len(rows.get(name, ()))]))
            results[name], start = Signs(own[0::3], own[1::3], own[2::3]), start + len(own)
        return results


def check(driver, cases, flushing=False):
    """`cases` has each program's rows and their true signs."""
    results = driver.signs({name: rows for name, (rows, _) in cases.items()}, flushing)
    for name, (rows, expected) in cases.items():
        for row, truth, main, first, staged in zip(rows, expected, *results[name], strict=True):
            assert (main, staged) == (truth, truth) and first in (truth, 2), (name, row)
    return results


@cache
def hard_cases(name, input_type="float64"):
    rows = inputs.hard_rows(name, 345, 6, input_type)
    return rows, [oracle.sign_of(name, row) for row in rows]


def lint(programs, language, folder):
    folder.mkdir(exist_ok=True)
    names = write(programs, language, folder)
    if language == "rust":
        modules = "".join(f"pub mod {name.removesuffix('.rs')};\n" for name in names)
        (folder / "lib.rs").write_text(f"#![no_std]\n{modules}")
        succeed([tools.require("clippy-driver"), *CLIPPY_FLAGS, "lib.rs"], folder)
    elif language == "js":
        # Where a declaration file is beside it, tsc would not read the module itself.
        (folder / "code").mkdir()
        files = [
            (folder / n).rename(folder / "code" / n) if n.endswith(".mjs") else folder / n for n in names
        ]
        short = [each for each in files if each.read_bytes().count(b"\n") <= MOST_LINES_FOR_TSC]
        flags = ["--checkJs", "--allowJs", "--noUnusedLocals", "--noImplicitReturns"]
        succeed([tools.require("tsc"), *TSC_FLAGS, *flags, *short], folder)
    elif language == "python":
        flags = [
            "--isolated",
            "--no-cache",
            "--target-version=py311",
            "--extend-select=B,C4,E4,E7,F,I,PIE,UP,W",
        ]
        succeed([tools.require("ruff"), "check", *flags, *names], folder)
