"""Running a Python file that the user has named. Nothing read from an archive may lead here."""

import importlib
import sys
from pathlib import Path
from types import ModuleType

from objectives._errors import InputError
from objectives._output import check_input


def importable_from(folder: Path) -> None:
    """The folder stays on the path for imports made later, and last, so it hides no library."""
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    importlib.invalidate_caches()


def load_module(source: str) -> ModuleType:
    """From FILE.py, or by its name, which may be that of a file in the current folder."""
    if source.endswith(".py"):
        return run_source(Path(source).read_bytes(), source)
    importable_from(Path.cwd())
    return importlib.import_module(source)


def run_source(text: bytes, file: str) -> ModuleType:
    check_input(file)
    path = Path(file).resolve()
    importable_from(path.parent)
    name = f"anneal_objective_{path.stem}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    try:
        exec(compile(text, str(path), "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"{file}: {type(error).__name__}: {error}") from error
    return module
