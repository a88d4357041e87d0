"""The files here stand for the archives that users already have. Never write them anew."""

from pathlib import Path

from anneal import Archive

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
