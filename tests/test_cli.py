"""`treerb-lite lab` copies a course, and never overwrites a student's work."""

from pathlib import Path

import pytest

from treerb_lite import cli

HANDED_OUT = {"README.md", "docs/results.md", "notebooks/00_tour.ipynb", "notebooks/data/a.msh"}
SOLUTION = "notebooks/solutions/01_truth.ipynb"
PRIVATE = {"course.py", "notebooks/.ipynb_checkpoints/old.ipynb", "docs/__pycache__/a.pyc"}


@pytest.fixture(autouse=True)
def small_course(tmp_path, monkeypatch):
    source = tmp_path / "solutions" / ".source"  # only the names inside the course may matter
    for name in {*HANDED_OUT, SOLUTION, *PRIVATE}:
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).write_text(name)
    monkeypatch.setattr(cli, "COURSE", source)
    monkeypatch.chdir(tmp_path)


def copy(*arguments):
    cli.main(["lab", "--copy-only", *arguments])


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def test_solutions_come_only_when_asked_for():
    copy()
    assert contents("treerb-course") == {name: name for name in HANDED_OUT}
    copy("--solutions")
    assert contents("treerb-course") == {name: name for name in {*HANDED_OUT, SOLUTION}}


def test_work_is_kept_and_missing_files_return(capsys):
    folder = Path("term 1", "Zoë's [course]")
    copy(str(folder))
    (folder / cli.TOUR).write_text("my answers")
    (folder / "notes.txt").write_text("my notes")
    before = contents(folder)
    (folder / "docs/results.md").unlink()
    capsys.readouterr()

    copy(str(folder))
    assert contents(folder) == before
    kept, copied = capsys.readouterr().out.splitlines()
    assert kept.startswith(f"Kept your {Path(cli.TOUR)}.")
    assert copied.startswith("Copied 1 new file into")


def test_a_failed_copy_leaves_no_half_file(monkeypatch):
    def fill_the_disk(target, data):
        target.write_text("half")
        raise OSError("No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(SystemExit, match=r"could not be copied into .*No space left"):
        copy("mine")
    assert contents("mine") == {}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["essay.txt"], "essay.txt is a file"), (["--port", "70000"], "--port must lie between")],
)
def test_bad_arguments_are_named(arguments, message, capsys):
    Path("essay.txt").write_text("mine")
    with pytest.raises(SystemExit):
        copy(*arguments)
    assert message in capsys.readouterr().err
    assert Path("essay.txt").read_text() == "mine"
    assert not Path("treerb-course").exists()
