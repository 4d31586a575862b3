"""The tool that stores a notebook's outputs."""

import os
import subprocess
import sys

import nbformat
import pytest
from plotly.offline import get_plotlyjs

from tools.refresh import ROOT, execute, refresh, store

pytestmark = pytest.mark.browser


def write(path, source):
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), path)
    return path


def test_a_figure_is_stored_as_a_picture_and_a_fixed_text(browser, tmp_path):
    path = write(tmp_path / "a.ipynb", "from treerb_lite import plots\nplots.panels('A')[0]")
    with browser.new_page() as page:
        page.add_script_tag(content=get_plotlyjs())
        store(execute(path), path, page)
    (output,) = nbformat.read(path, as_version=4).cells[0].outputs
    assert set(output.data) == {"image/png", "text/plain"}
    assert output.data["text/plain"] == "<Figure>"


def test_a_warning_leaves_the_notebook_unchanged(tmp_path, capsys):
    path = write(tmp_path / "a.ipynb", "import warnings\nwarnings.warn('careful')")
    before = path.read_bytes()
    assert not refresh([path])
    assert path.read_bytes() == before and "careful" in capsys.readouterr().err


def test_a_narrow_console_and_a_chosen_renderer_do_no_harm(browser, tmp_path):
    good = write(tmp_path / "η.ipynb", "from treerb_lite import plots\nplots.panels('ε')[0]")
    variables = {**os.environ, "PYTHONIOENCODING": "cp1252", "PLOTLY_RENDERER": "json"}
    command = [sys.executable, "-m", "tools.refresh", tmp_path / "no ζ.ipynb", good]
    done = subprocess.run(command, cwd=ROOT, env=variables, capture_output=True)
    assert b"\\u03b7.ipynb: " in done.stdout and b"\\u03b6.ipynb is unchanged" in done.stderr
    assert "image/png" in nbformat.read(good, as_version=4).cells[0].outputs[0].data
