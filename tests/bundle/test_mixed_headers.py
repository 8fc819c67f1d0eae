"""A program that has upgraded only some of its bundles includes headers of both formats in one file."""

import subprocess

import pytest
import tools
from bundles import STORED, invoke

OLD = STORED / "format1"
# Each call is degenerate, or next to it, and so reaches the exact stage of its own runtime.
C_MAIN = """
int main(void) {
  const double a[] = {0, 0}, b[] = {1e300, 1e300}, c[] = {5e-324, 0}, d[] = {3, 3};
  const int32_t p[] = {5, 0}, q[] = {0, 5}, r[] = {-5, 0}, s[] = {3, 4};
  return !(certify_orient2d(a, b, c) == -1 && certify_orient2d(a, b, d) == 0
           && certify_incircle_int32(p, q, r, s) == 0
           && certify_area(a, b, c) == -1 && certify_area(a, b, d) == 0);
}
"""
CPP_MAIN = """
int main() {
  const std::array<double, 2> a{0, 0}, b{1e300, 1e300}, c{5e-324, 0};
  return !(int(certify::orient2d(a, b, c)) == -1 && int(certify::area(a, b, c)) == -1
           && int(certify::area(a, b, b)) == 0);
}
"""


@pytest.fixture(scope="module")
def new(tmp_path_factory):
    out = tmp_path_factory.mktemp("new")
    formula = "--expr", "cross(a - c, b - c)", "--args", "a:2,b:2,c:2", "--name", "area"
    options = "--lang", "c,cpp", "--cascade", "semi-static,integer,adaptive"
    assert invoke("run", *formula, *options, "--out", out).exit_code == 0
    return out / "area"


@pytest.mark.parametrize("order", [1, -1], ids=["old first", "new first"])
@pytest.mark.parametrize(
    ("compiler", "standard", "suffix", "main"),
    [("gcc", "c99", "h", C_MAIN), ("g++", "c++17", "hpp", CPP_MAIN)],
    ids=["C", "C++"],
)
def test_headers_of_both_formats_go_in_one_file(new, tmp_path, compiler, standard, suffix, main, order):
    headers = [OLD / "orient2d" / "orient2d", OLD / "incircle_int32" / "incircle_int32", new / "area"]
    includes = [f'#include "{each}.{suffix}"\n' for each in headers[::order]]
    (tmp_path / "main.c").write_text("".join(includes) + "#include <array>\n" * (suffix == "hpp") + main)
    flags = f"-std={standard}", "-Wall", "-Wextra", "-Werror"
    subprocess.run([tools.require(compiler), *flags, "main.c", "-o", "main", "-lm"], cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "main"]).returncode == 0
