"""The parts of the book's build, each by itself."""

import base64
import gzip
import itertools
import json
import re

import numpy as np
import plotly.graph_objects as go
import pytest
import yaml

import treerb_lite as rb
from tests.helpers import CHAPTERS
from tools.book import api, bibliography, contents, frames, pages, site
from tools.book.contents import ROOT, BookError
from treerb_lite.labs import Lab, SlowLab, choice, log_slider, slider
from treerb_lite.labs.explorer import explorer


def unpack(recording, name):
    packed = re.search(r'"(.*)"', recording.files[name])[1]
    return json.loads(gzip.decompress(base64.b64decode(packed)))


def statuses(recording):
    """{the text of each control: the status}, in the order in which labs.js numbers frames."""
    places = itertools.product(*(control["texts"] for control in recording.summary["controls"]))
    shown = (unpack(recording, name)["status"] for name in recording.summary["frames"])
    return dict(zip(places, shown, strict=True))


def test_each_frame_is_the_lab_at_the_settings_that_the_page_shows():
    def make():
        controls = {
            "n": slider("n", 1, 3, 2),
            "x": log_slider("x", 0.01, 100, 0.1, per_decade=1),
            "view": choice("view", {"near": 0, "far": 1}, 1),
        }
        return Lab("A", lambda n, x, view: (go.Figure(), f"{n} {x:g} {view}"), controls)

    recording = frames.record(make, 24)
    n, x, view = controls = recording.summary["controls"]
    assert [control["texts"][control["start"]] for control in controls] == ["2", "0.1", "far"]
    assert (n["texts"], x["texts"]) == (["1", "2", "3"], ["0.01", "0.1", "10", "100"])
    assert view["menu"] and not x["menu"]
    for (n, x, view), status in statuses(recording).items():
        assert status == f"{n} {x} {int(view == 'far')}"


def test_a_slow_lab_does_its_work_afresh_for_each_frame():
    def make():
        runs = []

        def work(job, n):
            runs.append(n)
            return runs

        return SlowLab(
            "B", work, lambda done, n: (go.Figure(), str(done)), {"n": slider("n", 1, 5, 1)}
        )

    assert statuses(frames.record(make, 100)) == {("1",): "[1]", ("2",): "[2]", ("3",): "[3]"}


def test_a_lab_that_fails_somewhere_fails_the_build():
    def make():
        return Lab("C", lambda n: (go.Figure(), str(1 / n)), {"n": slider("n", 0, 3, 1)})

    with pytest.raises(BookError, match=r"'C' fails at \{'n': 0\}: ZeroDivisionError"):
        frames.record(make, 4)


def test_frames_share_a_colour_map_that_keeps_three_digits():
    z = np.random.default_rng(0).lognormal(0, 5, (60, 60)).astype("f4")
    z[0, 0] = np.nan

    def make():
        return Lab("D", lambda n: (go.Figure(go.Heatmap(z=z)), str(n)), {"n": slider("n", 1, 3, 1)})

    recording = frames.record(make, 3)
    (name,) = {unpack(recording, name)["data"][0] for name in recording.summary["frames"]}
    kept = np.frombuffer(base64.b64decode(unpack(recording, name)["z"]["bdata"]), "<f4")
    np.testing.assert_allclose(kept, z.ravel(), rtol=2.5e-4)


@pytest.mark.filterwarnings("ignore::treerb_lite.ConvergenceWarning")  # as the explorer does
def test_the_explorer_replays_the_tree_of_each_n_and_zeta():
    problem = rb.convection_diffusion(d=1, dofs=19, steps=5)
    shown = statuses(frames.record(lambda: explorer(problem, n_greedy=9, tol=1e-3, train=10), 50))
    tightest = {place[:2]: status for place, status in shown.items() if place[-1] == "0.001"}
    assert set(tightest) == set(itertools.product(["9", "12", "16"], ["5", "50"]))
    for (n, zeta), status in tightest.items():
        tree = rb.build_tree(problem, 1e-3, int(n), float(zeta), train=10)
        assert status.startswith(f"K = {len(tree.leaves)}, N̂ = {tree.max_dim},")
    assert len(set(tightest.values())) > 1


def test_every_chapter_is_in_a_part():
    assert sorted(contents.chapters()) == CHAPTERS


def test_the_bibliography_has_each_cited_title_once():
    def plain(text):
        return re.sub(r"[^\w*]", "", text.casefold())

    page = plain(bibliography.page(CHAPTERS))
    sections = [contents.section(contents.prose(path), "Further reading") for path in CHAPTERS]
    titles = {plain(title) for text in sections for title in re.findall(r",\s(\*[^*]+\*)", text)}
    assert len(titles) >= 10
    assert [title for title in titles if page.count(title) != 1] == []


def test_a_citation_is_read_without_its_comment():
    text = """# A chapter\n## Further reading\n
- A. Author et al., *One: a title*, ESAIM: M2AN 4 (2012), 1–9, and B.-C. Other and D. Third,
  *Two*, Section 3: what it is for.
- [A page](page.md): no work."""
    assert list(bibliography.cited(text)) == [
        ("A. Author et al.", "One: a title", "ESAIM: M2AN 4 (2012), 1–9"),
        ("B.-C. Other and D. Third", "Two", ""),
    ]


def test_a_new_public_name_gets_a_page_and_so_do_the_classes_of_results(monkeypatch):
    monkeypatch.setattr(rb, "another", rb.pod, raising=False)
    monkeypatch.setattr(rb, "__all__", [*rb.__all__, "another"])
    found = api.pages()
    assert "autofunction:: treerb_lite.another" in found["api/function/another.rst"]
    assert {"MeshProblem", "Step"} <= set(re.findall(r"\.(\w+)\n", found["api/results.rst"]))


def test_launch_buttons_wait_for_the_address(tmp_path):
    def chapter(address):
        (tmp_path / "book.toml").write_text(f'repository = "{address}"\nbranch = "main"')
        return pages.notebook(CHAPTERS[0], {}, contents.settings(tmp_path / "book.toml"))

    assert "mybinder" not in chapter("") and "github.com" not in chapter("")
    launch = "https://mybinder.org/v2/gh/OWNER/REPO/main?labpath=notebooks/00_tour.ipynb"
    assert launch in chapter("https://github.com/OWNER/REPO.git")
    with pytest.raises(BookError, match="repository must be"):
        chapter("OWNER/REPO")


def test_a_sphinx_warning_fails_the_build(tmp_path, capfd):
    site.write(tmp_path / "source", {"index.md": "# A page\n\n[A link](missing.md)\n"})
    with pytest.raises(BookError, match="Sphinx gave the warnings"):
        site.run_sphinx(tmp_path / "source", tmp_path / "site")
    assert re.search(r"WARNING.*missing\.md", capfd.readouterr().err)


def test_a_site_above_the_limit_fails_the_build(tmp_path):
    site.write(tmp_path, {"a": "x" * 1500, "folder/b": "x" * 500})
    assert site.megabytes(tmp_path) == 0.002
    with pytest.raises(BookError, match="fewer --frames"):
        site.megabytes(tmp_path, most=0.001)


def test_the_workflow_publishes_what_the_command_builds():
    jobs = yaml.safe_load((ROOT / ".github/workflows/book.yml").read_text("utf-8"))["jobs"]
    *_, command, upload = jobs["build"]["steps"]
    assert (
        command["run"].endswith("course.py book --pdf") and upload["with"]["path"] == "build/book"
    )
    assert (
        jobs["publish"]["needs"] == "build" and jobs["publish"]["permissions"]["pages"] == "write"
    )
