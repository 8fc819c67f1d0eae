"""Gives the tests, and every process that they start, this checkout's own tools and cache."""

import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

os.environ["CERTIFY_CACHE"] = str(ROOT / ".certify_cache")
os.environ["PATH"] = os.pathsep.join(
    [str(Path(sys.executable).parent), os.environ["PATH"], str(ROOT / ".ci" / "node_modules" / ".bin")]
)
for name in ("CERTIFY_IMAGE", "CERTIFY_TIMEOUT"):
    os.environ.pop(name, None)
