"""Users' text cannot leave a comment."""

import ast
import random

from certify.targets.shared.text import comment, harmless, text_lines

PIECES = [*'*/()?"\\< ', "\n", "\r", "\t", "\0", "\f", "\x85", "\u2028", "\u202e", "\ud800", "é", "word"]
FORBIDDEN = ["*/", "/*", "*)", "(*", "??", '"""', "\\", "</", *"\n\r\t\0\f\x85\u2028\u202e\ud800"]


def test_nothing_that_ends_or_hides_a_comment_survives():
    generator = random.Random(1)
    for _ in range(2000):
        lines = text_lines("".join(generator.choices(PIECES, k=generator.randrange(30))), width=12)
        assert not [token for token in FORBIDDEN for line in lines if token in line]
        docstring = "\n".join(["", *lines, ""])
        assert ast.literal_eval(f'"""{docstring}"""') == docstring


def test_ordinary_text_is_kept():
    assert harmless("Is |a - b| * 2 <= Δ (é)?") == "Is |a - b| * 2 <= Δ (é)?"
    assert harmless("a\u202eb") == "a<U+202E>b"


def test_comments_keep_paragraphs_and_indentation():
    assert comment("one two three\r\n\n  four five", width=13) == [
        "// one two",
        "// three",
        "//",
        "//   four",
        "//   five",
    ]
    assert comment(["(", ")"], "(*", "*)") == ["(* ( *)", "(* ) *)"]
