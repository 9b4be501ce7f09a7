"""The examples in the manual and in the package's docstring."""

import doctest
import os
import re
import subprocess
from pathlib import Path

import pytest

import graph_lca

ROOT = Path(__file__).parents[3]


def test_the_examples_run():
    pages = [
        doctest.testfile(str(ROOT / name), module_relative=False, encoding="utf-8")
        for name in ("README.md", "docs/python.md")
    ]
    for result in (*pages, doctest.testmod(graph_lca)):
        assert result.attempted > 0
        assert result.failed == 0


@pytest.mark.parametrize("page", ["changes.md", "graphs.md", "choosing.md"])
def test_the_recipes_work_as_typed(page, servers, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    folder = Path(os.environ.get("LCA", "lca")).resolve().parent
    variables = {"WWW": f"{servers['SERVERS']}/www", "URL": servers["HTTP"]}
    variables = {**os.environ, **variables, "PATH": f"{folder}:{os.environ['PATH']}"}
    blocks = re.findall(r"```console(\n.*?)\n```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    assert blocks
    for example in "".join(blocks).split("\n$ ")[1:]:
        command, *expected = re.split(r"\n(?!  )", example)
        shell = ["bash", "-eo", "pipefail", "-c", command]
        run = subprocess.run(shell, cwd=tmp_path, env=variables, capture_output=True, text=True)
        assert (run.returncode, run.stdout.splitlines()) == (0, expected), (command, run.stderr)
