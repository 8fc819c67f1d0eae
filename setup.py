"""Lists the packages, and builds the extension from the committed bundles. The rest is in pyproject.toml."""

import hashlib
import json
import os
import runpy
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

NATIVE = Path("certify/calling/native")
UNITS = 4
# Not imported, as the package's dependencies are absent while it is built.
adapter = runpy.run_path("certify/calling/adapter.py")


def bundles():
    """The definition and the header of each bundle for doubles."""
    for certificate in sorted(Path("proofs").glob("*/certificate.json")):
        definition = json.loads(certificate.read_text(encoding="utf-8"))["definition"]
        if (header := certificate.with_name(f"{definition['name']}.h")).is_file():
            yield definition, header


def shipped_table(shipped):
    """The header from which module.c learns what was compiled, and from what."""
    declarations, entries = [], []
    for definition, header in shipped:
        name = definition["name"]
        formula = adapter["formula_digest"](definition, "tie_break" in definition)
        code = hashlib.sha256(header.read_bytes()).hexdigest()
        declarations.append(f"extern const certify_kernel kernel_{name};\n")
        entries.append(f'    {{"{name}", "{formula}", "{code}", &kernel_{name}}},\n')
    table = f"static const shipped_predicate shipped[] = {{\n{''.join(entries)}    {{0, 0, 0, 0}},\n}};\n"
    return "".join(declarations) + table


def branches(definition):
    return len(definition["decision"]["steps"]) > 1 and "result" not in definition


def in_units(shipped):
    """Shares the bundles among translation units. Each pays for the runtime, so there are few."""
    units = {kind: [[] for _ in range(UNITS // 2)] for kind in (True, False)}
    for bundle in sorted(shipped, key=lambda bundle: -bundle[1].stat().st_size):
        lightest = min(
            units[branches(bundle[0])], key=lambda unit: sum(each.stat().st_size for _, each in unit)
        )
        lightest.append(bundle)
    return list(filter(None, units[False] + units[True]))


class BuildCatalogue(build_ext):
    """A few translation units, compiled side by side."""

    def build_extension(self, extension):
        flags = []
        if self.compiler.compiler_type == "unix":
            flags = [*adapter["FLAGS"], "-fvisibility=hidden"]
            for command in ("compiler_so", "linker_so"):
                setattr(self.compiler, command, adapter["safe_command"](getattr(self.compiler, command)))
            extension.libraries = ["m"]
        folder = Path(self.build_temp, "catalogue")
        folder.mkdir(parents=True, exist_ok=True)
        shipped = list(bundles())
        (folder / "shipped.h").write_text(shipped_table(shipped), encoding="utf-8")

        def compile_unit(number, unit):
            source = folder / f"unit{number}.c"
            parts = [adapter["adapter_source"](each, f"kernel_{each['name']}") for each, _ in unit]
            source.write_text("\n".join(parts), encoding="utf-8")
            includes = [str(NATIVE), *(str(header.parent) for _, header in unit)]
            # A predicate that branches is as fast at -O1, which compiles in two thirds of the time.
            own = [*flags, "-O1"] if flags and branches(unit[0][0]) else flags
            (compiled,) = self.compiler.compile(
                [str(source)], self.build_temp, None, includes, False, None, own
            )
            return compiled

        # If the build fails, a library left by an earlier one must not be packed instead.
        Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
        with ThreadPoolExecutor(min(os.cpu_count() or 1, UNITS)) as pool:
            extension.extra_objects = list(pool.map(compile_unit, range(UNITS), in_units(shipped)))
        extension.include_dirs = [str(folder)]
        extension.extra_compile_args = flags
        super().build_extension(extension)


setup(
    packages=[
        *find_packages(include=["certify", "certify.*"]),
        "certify.gappa_templates",
        "certify.predicates",
    ],
    ext_modules=[Extension("certify.calling._native", [(NATIVE / "module.c").as_posix()], optional=True)],
    cmdclass={"build_ext": BuildCatalogue},
)
