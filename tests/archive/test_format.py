"""The files here stand for the archives that users already have. Never write them anew."""

import shutil
from pathlib import Path

from anneal import Archive
from objectives import Family

FORMAT_1 = Path(__file__).with_name("format1.h5")


def test_a_study_in_format_version_1_still_reads(cli):
    with Archive(FORMAT_1) as archive:
        assert (len(archive), archive.ks, archive.settings["lift"]) == (39, (0, 1), 4)
        assert [(trial.best, trial.origin) for trial in archive.trials] == [
            (0, None),
            (17, None),
            (26, 1),
        ]
        best, rejected = archive.best, archive[30]
    assert (best.index, best.distance(1), best.multiplicity(1)) == (17, 5, 196)
    assert (rejected.parent, rejected.move, rejected.accepted) == (26, ((20, 1, 2),), False)
    assert rejected.sets() == ((4, 9, 20, 26), (5, 10, 21, 27), (6, 11, 22, 24), (7, 8, 23, 25))
    assert cli("verify", FORMAT_1).status == 0


def test_a_run_in_format_version_2_still_reads_and_goes_on(cli, tmp_path):
    path = shutil.copy(FORMAT_1.with_name("format2.h5"), tmp_path)
    with Archive(path) as archive:
        assert archive.families == tuple(Family("absorbing", odd, odd) for odd in range(3))
        assert (archive.start.classes(), archive.best.classes()) == ({(2, 0): 4}, {(3, 1): 16})
        assert archive[3].move == ((28, 12, 11), (4, 9, 15))
    assert cli("run", "--resume", "--moves", 8, "-o", path, "--json").json["candidates"] == 9
    assert cli("verify", path).status == 0
