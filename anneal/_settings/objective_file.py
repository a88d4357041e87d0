"""Loading a user's objective, named as FILE.py:NAME or module:NAME."""

from pathlib import Path

from objectives import InputError, Objective
from objectives.internal import load_module


def load_objective(place: str) -> Objective:
    source, _, name = place.rpartition(":")
    if not source:
        raise InputError(f"an objective of your own is named as FILE.py:NAME, not {place!r}")
    is_file = source.endswith(".py")
    try:
        module = load_module(source)
        found = getattr(module, name, None)
        if isinstance(found, type) and issubclass(found, Objective):
            found = found()
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{source}: {type(error).__name__}: {error}") from error
    if not isinstance(found, Objective):
        hidden = not is_file and Path(f"{source}.py").is_file()
        hidden = hidden and Path(module.__file__ or "") != Path.cwd() / f"{source}.py"
        hint = f"; an installed package has that name, so write {source}.py:{name}" * hidden
        raise InputError(f"{source}: has no Objective named {name}{hint}")
    return found
