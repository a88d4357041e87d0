"""Describes the extension `objectives._native._kernel`: all of csrc/, seen through csrc/include/.

Run by setup.py from the project's root. Each header in csrc/include/ is plain declarations, so
that it serves cffi as it stands once its preprocessor lines are dropped. ANNEAL_ASSERT=1
makes a test build, which compiles sooner, checks the kernels' invariants and aborts if one fails.
ANNEAL_STRICT=1 makes every warning an error.
"""

import os
import re
from pathlib import Path

from cffi import FFI

ROOT = Path("csrc")
TEST_BUILD = os.environ.get("ANNEAL_ASSERT") == "1"

# No multiplication is fused with an addition, so that all compilers and CPU paths round alike.
FLAGS = [
    "-std=c11",
    "-ffp-contract=off",
    "-fno-wrapv",  # Python asks for wrapping, which slows every loop over 32-bit indices
    "-O1" if TEST_BUILD else "-O3",
    "-g0",
    "-pthread",
    "-fvisibility=hidden",
    "-Wno-psabi",
    *(["-Wall", "-Wextra", "-Werror"] if os.environ.get("ANNEAL_STRICT") == "1" else []),
]


def declarations(name: str, seen: set[str]) -> str:
    """Return a public header's text, with the public headers it includes spliced in once."""
    if name in seen:
        return ""
    seen.add(name)
    text = (ROOT / "include" / name).read_text(encoding="utf-8")
    included = [declarations(other, seen) for other in re.findall(r'#include "(.+)"', text)]
    return "\n".join([*included, re.sub(r"(?m)^#.*$", "", text)])


headers = sorted(path.name for path in (ROOT / "include").glob("*.h"))
spliced: set[str] = set()

# The kernels call Python through these. Unlike `ffi.callback`, they need no memory that is both
# written and executed, which some systems forbid.
CALLBACKS = """
extern "Python" double la_python_judge(void *, const la_set_array *, const int32_t *);
extern "Python" void la_python_receive_set(void *, const int32_t *);
extern "Python" bool la_python_decode_frames(void *, const float *, int32_t, bool *);
"""

builder = FFI()
builder.cdef("\n".join(declarations(name, spliced) for name in headers) + CALLBACKS)
builder.set_source(
    "objectives._native._kernel",
    "\n".join(f'#include "{name}"' for name in headers),
    sources=sorted(map(str, ROOT.rglob("*.c"))),
    depends=sorted(map(str, ROOT.rglob("*.h"))),
    include_dirs=[str(ROOT / "include"), str(ROOT)],
    define_macros=[("_POSIX_C_SOURCE", "200809L"), ("NDEBUG", None)],
    undef_macros=["NDEBUG"] if TEST_BUILD else [],
    libraries=["m"],
    extra_compile_args=FLAGS,
    extra_link_args=["-pthread"],
)
