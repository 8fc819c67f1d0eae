"""The Python process of a page of the docs: a line of JSON in for each example, and one out."""

import contextlib
import doctest
import io
import json
import linecache
import os
import sys
import traceback
import types


def run(place, language, text, names):
    if language == "pycon":
        test = doctest.DocTestParser().get_doctest(text, {}, place, place, 0)
        test.globs = names
        runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
        return min(1, runner.run(test, clear_globs=False).failed)
    linecache.cache[place] = (len(text), None, text.splitlines(keepends=True), place)
    try:
        exec(compile(text, place, "exec"), names)
    except Exception:
        traceback.print_exc()
        return 1
    return 0


def serve():
    # What an example's own subprocesses print must not be taken for an answer.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    sys.path.insert(0, "")
    session = sys.modules["__main__"] = types.ModuleType("__main__")
    for request in sys.stdin:
        printed = io.StringIO()
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
            status = run(*json.loads(request), vars(session))
        print(json.dumps([status, printed.getvalue()]), file=answers, flush=True)


if __name__ == "__main__":
    serve()
