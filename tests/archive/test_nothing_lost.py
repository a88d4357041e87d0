import errno
import io
import os
import shutil
import threading
from pathlib import Path

import pytest
from archive.toy import Toy, agrees

from anneal._archive import Archive, Writer, hdf5, merger, writer
from objectives import InputError, InputWarning
from objectives._family import STOPPING


@pytest.fixture
def path(tmp_path):
    (tmp_path / "live").mkdir()
    return tmp_path / "live" / "run.h5"


def create(path, **options):
    return Writer.create(path, settings={}, families=[STOPPING], **options)


def holds(path, toy):
    """How many candidates the archive has, all being the toy's."""
    with Archive(path) as archive:
        assert not len(archive) or agrees(archive[-1], toy.truths[len(archive) - 1])
        return len(archive)


@pytest.mark.slow
def test_a_kill_before_any_rename_or_removal_loses_nothing(path, tmp_path, monkeypatch):
    """A copy of the folder is what a kill at that moment leaves."""
    toy, images, flushed, one_at_a_time = Toy(), [], 0, threading.Lock()

    def imaged(step):
        def after_an_image(self, *arguments, **options):
            with one_at_a_time:
                if self.suffix != ".tmp" or step.__name__ == "replace":
                    images.append((tmp_path / str(len(images)), flushed))
                    shutil.copytree(path.parent, images[-1][0])
                return step(self, *arguments, **options)

        return after_an_image

    with monkeypatch.context() as patch, create(path) as live:
        patch.setattr(merger, "FEWEST_PARTS", 2)
        patch.setattr(Path, "replace", imaged(Path.replace))
        patch.setattr(Path, "unlink", imaged(Path.unlink))
        for _ in range(2):
            live.append(toy.batch(3))
            live.flush()
            flushed += 3
    assert len(images) >= 9
    for folder, safe in images:
        count = holds(folder / "run.h5", toy)
        assert count >= safe
        if folder.name in ("0", "3", str(len(images) - 2)):
            Writer.resume(folder / "run.h5").close()
            assert [each.name for each in folder.iterdir()] == ["run.h5"]
            assert holds(folder / "run.h5", toy) == count


def test_a_file_without_its_parts_says_so(path, tmp_path):
    with create(path) as live:
        live.append(Toy().batch(2))
        live.flush()
        shutil.copy(path, tmp_path)
        first_part = shutil.ignore_patterns("*0.h5", "*.tmp")
        live.flush()
        shutil.copytree(path.parent, tmp_path / "gap", ignore=first_part)
    with pytest.warns(InputWarning, match="latest candidates may be missing"):
        Archive(tmp_path / "run.h5").close()
    with pytest.raises(InputError, match=r"00\.h5 is missing"):
        Archive(tmp_path / "gap" / "run.h5")


def test_two_writers_cannot_share_a_file(path):
    toy, alias = Toy(), path.with_name("alias.h5")
    alias.symlink_to(path)
    with create(path) as live:
        live.append(toy.batch(2))
        for second in (Writer.resume, create, lambda name: create(name, force=True)):
            for name in (path, alias):
                with pytest.raises(InputError, match="another run is writing"):
                    second(name)
    assert holds(alias, toy) == 2


def test_force_replaces_a_file_only_with_a_run_that_began(path):
    old, new = Toy(1), Toy(2)
    with pytest.raises(InputError, match="no such graph"), create(path):
        raise InputError("no such graph")
    assert not list(path.parent.iterdir())
    with create(path) as live:
        live.append(old.batch(3))
    with pytest.raises(InputError, match="--resume continues it and --force"):
        create(path)
    with pytest.raises(InputError, match="no such graph"), create(path, force=True):
        raise InputError("no such graph")
    assert holds(path, old) == 3
    with create(path, force=True) as live:
        live.append(new.batch(2))
    assert holds(path, new) == 2
    assert list(path.parent.iterdir()) == [path]


def test_ctrl_c_keeps_everything(path):
    toy = Toy()
    with pytest.raises(KeyboardInterrupt), create(path) as live:
        live.append(toy.batch(2))
        live.append(toy.batch(2))
        raise KeyboardInterrupt
    assert holds(path, toy) == 4


def test_ctrl_c_does_not_wait_for_a_slow_merge(path, monkeypatch):
    toy, begin = Toy(), merger.Merger._begin
    monkeypatch.setattr(writer, "HURRIED_MERGE_SECONDS", 0)
    monkeypatch.setattr(
        merger.Merger, "_begin", lambda self: self._abandoned.wait() and begin(self)
    )
    with pytest.warns(InputWarning, match="until --resume"), create(path) as live:
        live.append(toy.batch(2))
        live.interrupted = True
    assert holds(path, toy) == 2


@pytest.mark.parametrize("victim", ["part.tmp", "draft.tmp"])
def test_a_full_disk_is_named_and_leaves_the_archive_readable(path, monkeypatch, victim):
    toy, full = Toy(), threading.Event()

    class Disk(io.FileIO):
        def write(self, data):
            if full.is_set() and str(self.name).endswith(victim):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            return super().write(data)

    with monkeypatch.context() as patch:
        patch.setattr(hdf5, "_QuietFile", type("File", (hdf5._QuietFile, Disk), {}))
        with pytest.raises(OSError, match="No space left") as failure, create(path) as live:
            live.append(toy.batch(3))
            live.flush()
            full.set()
            live.append(toy.batch(3))
    assert failure.value.filename == str(path)
    assert holds(path, toy) == (3 if victim == "part.tmp" else 6)
    Writer.resume(path).close()
    assert list(path.parent.iterdir()) == [path]
