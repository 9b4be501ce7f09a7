"""The examples in the manual and in the package's docstring."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import graph_lca

ROOT = Path(__file__).parents[3]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
GUIDE = sorted(f"guide/{page.name}" for page in (ROOT / "docs/guide").glob("*.md"))


def test_the_examples_run():
    pages = [
        doctest.testfile(str(ROOT / name), module_relative=False, encoding="utf-8")
        for name in ("README.md", "docs/python.md")
    ]
    for result in (*pages, doctest.testmod(graph_lca)):
        assert result.attempted > 0
        assert result.failed == 0


def run_commands(block):
    """A command starts with `$`, and goes on over indented lines. Its standard output follows."""
    for example in block.split("\n$ ")[1:]:
        command, output = re.split(r"\n(?!  )", example + "\n", maxsplit=1)
        shell = ["bash", "-eo", "pipefail", "-c", command]
        run = subprocess.run(shell, capture_output=True, encoding="utf-8")
        assert (run.returncode, run.stdout) == (0, output), (command, run.stderr)


def run_python(block, names, page):
    examples = doctest.DocTestParser().get_doctest(block, names, page, page, 0)
    result = doctest.DocTestRunner().run(examples, clear_globs=False)
    assert result.attempted > 0
    assert result.failed == 0
    names.update(examples.globs)


@pytest.mark.parametrize("page", [*GUIDE, "changes.md", "graphs.md", "keys.md"])
def test_the_recipes_work_as_typed(page, servers, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    programs = [Path(os.environ.get("LCA", "lca")).resolve().parent, Path(sys.executable).parent]
    monkeypatch.setenv("PATH", os.pathsep.join(map(str, programs)), prepend=os.pathsep)
    monkeypatch.setenv("WWW", f"{servers['SERVERS']}/www")
    monkeypatch.setenv("URL", servers["HTTP"])
    monkeypatch.chdir(tmp_path)

    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    blocks = re.findall(r"```(\w+)(\n.*?)\n```", text, re.DOTALL)
    assert blocks
    names = {}
    for language, block in blocks:
        if language == "console":
            run_commands(block)
        elif language == "pycon":
            run_python(block, names, page)
        else:
            assert page not in GUIDE, f"the guide has a block of {language}, which is not run"


def test_each_parameter_is_listed_with_its_default():
    listing = subprocess.check_output([os.environ.get("LCA", "lca"), "algorithms"], text=True)
    rows = []
    for line in listing.splitlines():
        algorithm = line.split("\t")[0]
        for name, default in re.findall(r"--param ([\w-]+)=(\S+):", line):
            shown = "none" if default == "FILE" else f"`{default}`"
            rows.append(f"| `{algorithm}` | `{name}` | {shown} |")
    assert rows
    page = (ROOT / "docs/choosing.md").read_text(encoding="utf-8")
    assert [row for row in rows if row not in page] == []


def prose_of(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_each_link_leads_somewhere():
    broken = []
    for page in PAGES:
        for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose_of(page)):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append((page.name, link))
    assert broken == []
