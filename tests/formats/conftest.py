import itertools
import warnings

import pytest

from objectives import Code


@pytest.fixture
def load(tmp_path):
    """Saves text or bytes under a name that tells nothing, and loads it. Keeps the notes."""
    numbers = itertools.count()

    def run(content, name="code", **options):
        path = tmp_path / f"{next(numbers)}{name}"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            code = Code.load(path, **options)
        run.notes = " ".join(str(warning.message) for warning in caught)
        return code

    return run
