"""Compares a release with today's build: public paths, flags, answers and stored bytes.

Each of the two arguments is a folder that holds the command `lca` and the rustdoc folder `doc`.
"""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

# rustdoc gives each member of a type an anchor such as `method.solve`.
MEMBER = re.compile(r'id="(?:tymethod|method|variant|structfield|associatedconstant)\.(\w+)"')
REEXPORT = re.compile(r'id="reexport\.(\w+)"')
# From here on, a page lists what the compiler and other crates implement for the type.
FOREIGN_MEMBERS = re.compile(r'id="(?:synthetic|blanket)-implementations"')

PLAIN_GRAPHS = ["gen:gnp:n=200,d=4", "gen:rmat:scale=7,d=4"]
GRAPHS_WITH_SIDES = ["gen:choices:balls=100,bins=150,choices=3"]
RANKINGS = [[], ["--seed", "7", "--order", "degree"], ["--seed", "9", "--hash", "mrrr"]]
SCORED_PAIRS = "".join(
    f"rec-{v}\trec-{(v * v + 3 * step) % 60}\t0.{(7 * v + step) % 10}5\n"
    for v in range(60)
    for step in (1, 2)
)


class Build:
    """One build's command and reference."""

    def __init__(self, folder: str) -> None:
        self.folder = Path(folder)

    def run(self, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
        return subprocess.run([self.folder / "lca", *arguments], capture_output=True, text=True)

    def output(self, *arguments: str | Path) -> str:
        result = self.run(*arguments)
        if result.returncode != 0:
            raise SystemExit(f"{result.args} failed: {result.stderr}")
        return result.stdout

    def public_paths(self) -> set[str]:
        """Each item, member and re-export of our libraries, such as `lca_hashing/Seed/new`."""
        paths = set()
        reference = self.folder / "doc"
        for page in reference.glob("lca_*/**/*.html"):
            text = page.read_text()
            # Such a page stands at the private path where a re-exported item is defined.
            if 'http-equiv="refresh"' in text:
                continue
            module = page.parent.relative_to(reference).as_posix()
            item = f"{module}/{page.stem.rpartition('.')[2]}"
            paths.add(item)
            own_text = FOREIGN_MEMBERS.split(text)[0]
            paths.update(f"{item}/{member}" for member in MEMBER.findall(own_text))
            paths.update(f"{module}/{name}" for name in REEXPORT.findall(text))
        return paths

    def flags(self) -> set[str]:
        """Each subcommand with each of its flags, such as `query --seed`."""
        listing = self.output("--help").split("Commands:")[1].split("\n\n")[0]
        flags = set()
        for command in re.findall(r"^  (\w+)", listing, re.MULTILINE):
            text = self.output("help", command)
            flags.add(command)
            for flag in re.findall(r"^ {2,6}(?:-\w, )?(--[\w-]+)", text, re.MULTILINE):
                flags.add(f"{command} {flag}")
        return flags

    def algorithms(self) -> list[str]:
        lines = self.output("algorithms", "--format", "json").splitlines()
        return [json.loads(line)["name"] for line in lines]


def lost_names(kind: str, released: set[str], today: set[str]) -> Iterator[str]:
    print(f"{len(released)} {kind}s")
    if not released:
        yield f"found no {kind} in the release"
    for name in sorted(released - today):
        yield f"the {kind} {name} is gone"


def changed_answers(release: Build, today: Build, pairs: Path) -> Iterator[str]:
    graphs = [[graph] for graph in PLAIN_GRAPHS + GRAPHS_WITH_SIDES]
    graphs.append([str(pairs), "--weight", "3", "--min-weight", "0.2"])
    compared = 0
    for algorithm in release.algorithms():
        compared_before = compared
        for graph in graphs:
            for ranking in RANKINGS:
                arguments = [algorithm, *graph, *ranking]
                expected = release.run("solve", *arguments)
                # The release refuses some, such as `balance` on a graph without sides.
                if expected.returncode != 0:
                    continue
                compared += 1
                for command in (["solve", *arguments], ["query", *arguments, "--all"]):
                    if today.output(*command) != expected.stdout:
                        yield f"`lca {' '.join(command)}` prints other answers"
        if compared == compared_before:
            yield f"the release ran `{algorithm}` on none of the graphs"
    print(f"{compared} solutions")


def changed_stores(release: Build, today: Build, pairs: Path) -> Iterator[str]:
    inputs = [[graph] for graph in PLAIN_GRAPHS + GRAPHS_WITH_SIDES]
    inputs.append([str(pairs), "--columns", "1,2"])
    if "convert --packed" in release.flags():
        inputs.append([str(pairs), "--weight", "3"])
        inputs += [[*arguments, "--packed"] for arguments in inputs]
    for number, (graph, *flags) in enumerate(inputs):
        old = pairs.with_name(f"released-{number}.lcag")
        new = pairs.with_name(f"today-{number}.lcag")
        release.output("convert", graph, old, *flags)
        today.output("convert", graph, new, *flags)
        if old.read_bytes() != new.read_bytes():
            yield f"the store of {graph} {flags} has other bytes"
        if today.output("solve", "matching", old) != release.output("solve", "matching", old):
            yield f"the released store of {graph} {flags} gives other answers"
    print(f"{len(inputs)} stores")


def main() -> None:
    release = Build(sys.argv[1])
    today = Build(sys.argv[2])
    with tempfile.TemporaryDirectory() as folder:
        pairs = Path(folder) / "pairs.tsv"
        pairs.write_text(SCORED_PAIRS)
        breaks = [
            *lost_names("path", release.public_paths(), today.public_paths()),
            *lost_names("flag", release.flags(), today.flags()),
            *changed_answers(release, today, pairs),
            *changed_stores(release, today, pairs),
        ]
    if breaks:
        raise SystemExit("\n".join(breaks))


if __name__ == "__main__":
    main()
