import base64
import logging
import re
import shutil
import subprocess
from dataclasses import asdict, replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from anneal import Archive, FloorCheck
from anneal._archive import Writer
from anneal._plots.trials import importances
from anneal._report import evidence, write_report
from objectives import Code, SetList, bit_distances, stopping_sets, trapping_classes
from objectives._family import STOPPING

pytestmark = pytest.mark.slow

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.images, self.text = set(), {}, ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "img":
            self.images[dict(attributes)["alt"]] = dict(attributes)["src"]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def study_page(study):
    write_report(study, path := study.with_name("study.html"), time_limit=0.3, threads=1)
    return path


def test_a_study_has_every_figure_and_needs_nothing_else(study_page):
    page = Page(study_page.read_text(encoding="utf-8"))
    names = " | ".join(page.images)
    wanted = "objective Acceptance Trials Importance heat Stopping 1-out distance floor set matrix"
    assert [word for word in wanted.split() if word not in names] == []
    for source in page.images.values():
        picture = base64.b64decode(source.removeprefix("data:image/svg+xml;base64,"))
        assert ElementTree.fromstring(picture).tag.endswith("svg")
    assert not page.tags & {"script", "link", "a", "iframe"}


def test_optuna_stays_quiet(study, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("optuna"), "propagate", True)
    with Archive(study) as archive:
        assert importances(archive) and not caplog.records


def test_names_stay_text(study, study_page):
    page = Page(study_page.read_text(encoding="utf-8"))
    assert page.text.count(study.name) == 2
    assert "<script>alert(1)</script>$\\frac{$=1+1" in page.text


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH")
def test_in_a_browser(study, study_page, tmp_path):
    """A frame round the page reports what the browser made of it."""
    (probe := study_page.with_name("probe.html")).write_text(
        """<iframe src="study.html" width="1100" onload="
        const page = this.contentDocument, images = [...page.images];
        document.title = [images.length, images.filter(i => i.naturalWidth && i.width > 200).length,
            page.scripts.length, page.documentElement.scrollWidth <= 1100].join()"></iframe>"""
    )
    flags = "--headless --no-sandbox --disable-gpu --allow-file-access-from-files --dump-dom"
    offline = "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"
    command = [CHROMIUM, *flags.split(), *offline, f"--user-data-dir={tmp_path}", probe.as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    count = study_page.read_text(encoding="utf-8").count("<img ")
    assert re.search("<title>(.*)</title>", shown)[1] == f"{count},{count},0,true"


def test_the_figures_are_those_of_a_fresh_search(run, cli, tmp_path):
    assert cli("report", run, "-o", tmp_path / "r.html", "--time", 1, "--threads", 1).status == 0
    with Archive(run) as archive:
        size, count = min(stopping_sets(archive.best.code, 10).counts.items())
    text = Page((tmp_path / "r.html").read_text(encoding="utf-8")).text
    assert f"The best code has stopping distance {size}, multiplicity {count}." in text
    assert "120 candidates." in text


@pytest.mark.parametrize("objective", ["floor", "classes"])
def test_a_run_for_a_decoder_opens_with_its_answer(objective, cli, tmp_path):
    flags = {
        "floor": (
            "--channel",
            "awgn",
            "--reads=-0.3,0.3",
            "--at",
            7,
            "--decoder",
            "min-sum",
            "--check",
            1,
        ),
        "classes": ("--kind", "leafless", "--max-size", 5, "--max-odd", 3),
    }[objective]
    start = ("--from", "tanner155", "--frozen", "124-154", "--moves", 60, "--seed", 1)
    assert not cli("run", *start, "--objective", objective, *flags, "-o", tmp_path / "r.h5").status
    write_report(tmp_path / "r.h5", tmp_path / "r.html", time_limit=1)
    page = Page((tmp_path / "r.html").read_text(encoding="utf-8"))
    channel = "AWGN (reads -0.3 0.3)" if objective == "floor" else "AWGN"
    assert page.text.split("r.h5")[2].lstrip().startswith(f"On {channel} with")
    assert "Decoder(" not in page.text
    assert "Error rates" in page.images
    assert all(words in page.text for words in ("(5,3)", "tanner155", "124-154", "Its shifts"))
    assert "sha256" not in page.text and "?" not in page.text


def test_the_sets_that_are_drawn_are_those_that_the_table_blames(cli, tmp_path):
    """The stored check blames a listed class, and one that is a size past the lists."""
    flags = ("--objective", "floor", "--channel", "awgn", "--at", 7, "--sizes", "4,4,7,5")
    path, code = tmp_path / "r.h5", Code.load("tanner155")
    more = ("--kind", "leafless", "--max-odd", 3, "--no-widen", "--moves", 0, "--check", 0)
    assert not cli("run", "--from", "tanner155", *flags, *more, "-o", path).status
    dense = code.H.toarray().astype(int)
    trap = trapping_classes(code, 8, 2, kind="leafless").sets[8, 2][-1]
    apart = next(bit for bit in range(code.n) if not dense[:, bit] @ dense[:, trap].sum(axis=1))
    blame = {
        "shares": [[5, 3, 0.2], [8, 2, 0.6], [9, 5, 0.1], [7, 3, 0.001]],
        "culprits": [[3, [0], 0.5], [5, [*trap, apart], 0.3]],
    }
    rates = 1e-9, 1e-9, (1e-10, 1e-8), (1e-10, 1e-8)
    check = FloorCheck(*rates, (), None, 0, blame={"start": blame, "best": blame}, at=7.0)
    with Writer.resume(path) as writer:
        writer.update_settings({"floor_check": asdict(check)})
    write_report(path, tmp_path / "r.html", time_limit=2)

    page = Page((tmp_path / "r.html").read_text(encoding="utf-8"))
    assert re.findall(r"(?m)^\((\d+,\d+)\)$", page.text)[:3] == ["8,2", "5,3", "9,5"]
    assert re.findall(r"start: a \((\d+,\d+)\) set", page.text) == ["8,2", "5,3"]
    drawn = [list(map(int, re.findall(r"\d+", n))) for n in page.images if "set of bits" in n]
    classes = [(len(bits), (dense[:, bits].sum(axis=1) % 2).sum()) for bits in drawn]
    assert classes == [(8, 2), (5, 3)]
    assert "lists hold no set of (9,5)" in page.text  # the one that is known is in two pieces


def test_bit_distances_read_off_a_list():
    golay = Code.load("golay")
    read, searched = evidence._bits_in(stopping_sets(golay, 5), golay.n), bit_distances(golay)
    assert (read.distances, read.multiplicities) == (searched.distances, searched.multiplicities)


def test_a_search_cut_short_falls_back_on_the_archive_and_ctrl_c_ends_it(run, monkeypatch):
    nothing = SetList({}, 0, None, 0, "time")
    monkeypatch.setattr(evidence, "set_list", lambda *_, **__: nothing)
    with Archive(run) as archive:
        found = evidence.investigate(archive, 0.1, 1, True).spectra[STOPPING]["best"]
        assert (found.counts, found.exhausted_to) == (
            archive.best.counts(),
            archive.best.exhausted_to(),
        )
        nothing = replace(nothing, stopped="interrupt")
        with pytest.raises(KeyboardInterrupt):
            evidence.investigate(archive, 0.1, 1, True)


def test_an_archive_with_no_candidate(tmp_path):
    with Writer.create(tmp_path / "empty.h5", settings={}, families=[STOPPING]):
        pass
    write_report(tmp_path / "empty.h5", tmp_path / "r.html")
    assert "no finished code yet" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_refusals(run, cli, tmp_path):
    (old := tmp_path / "old.html").write_text("mine")
    assert cli("report", run, "-o", old).refused("--force")
    assert cli("report", run, "-o", tmp_path / "r.pdf").refused(".html")
    assert cli("report", run, "-o", tmp_path / "r.html", "--time", 0).refused("positive")
    assert cli("report", old, "-o", tmp_path / "r.html").refused("old.html")
    assert cli("report", old, "-o", old, "--force").refused("overwrite an input")
    assert list(tmp_path.iterdir()) == [old] and old.read_text() == "mine"
