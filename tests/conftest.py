"""Gives the tests, and every process that they start, this checkout's own tools and cache."""

import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

os.environ["CERTIFY_CACHE"] = str(ROOT / ".certify_cache")
os.environ["PATH"] = os.pathsep.join(
    [str(Path(sys.executable).parent), os.environ["PATH"], str(ROOT / ".ci" / "node_modules" / ".bin")]
)
for name in ("CERTIFY_EXACT", "CERTIFY_IMAGE", "CERTIFY_THREADS", "CERTIFY_TIMEOUT"):
    os.environ.pop(name, None)
# A test that hides Gappa makes certify look for an image. It must never reach a real engine.
os.environ["DOCKER_HOST"] = os.environ["CONTAINER_HOST"] = f"unix://{ROOT}/.certify_cache/no-engine"
