"""The manual's code runs, and gives what its pages show.

Every ``python`` block is run, and every ``sh`` block that is followed at once by its output in a ``text`` block.
To write a page's output and pictures afresh: python tests/test_docs.py PAGE...
"""

import io
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import types
from contextlib import chdir, redirect_stderr, redirect_stdout
from difflib import SequenceMatcher
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
import typer

import graphforge as gf
from graphforge.cli import app, main
from graphforge.hookspecs import HOOKS
from graphforge.registry import SCRIPT, registry
from graphforge.testing import cases

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(?P<language>python|sh)\n(?P<code>.*?)^```(\n\n```text\n(?P<shown>.*?)^```)?", re.M | re.S)
PICTURE = re.compile(r"!\[[^]]*\]\(([^)]+)\)")
# What a command says only while it is slow.
WAITING = re.compile(r"^(compiling \(first run.*|.*(:|,|about) \d+ s)\n", re.M)


def command_lines(code):
    return [shlex.split(line, comments=True) for line in code.replace("\\\n", " ").splitlines() if line.strip()]


def run_commands(code):
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(printed):
        for program, *arguments in command_lines(code):
            if program == "graphforge":
                assert main(arguments) == 0, printed.getvalue()
            else:
                print(subprocess.run([program, *arguments], capture_output=True, text=True, check=True).stdout, end="")
    return WAITING.sub("", printed.getvalue())


def run_page(page, script):
    """Run a page in the current folder, and return each block that shows its output, with what it printed."""
    plt.switch_backend("agg")
    outputs = []
    for block in BLOCK.finditer(page.read_text(encoding="utf-8")):
        if block["language"] == "python":
            with redirect_stdout(io.StringIO()) as printed:
                exec(compile(block["code"], page.name, "exec"), vars(script))
            if block["shown"] is not None:
                outputs.append((block, printed.getvalue()))
        elif block["shown"] is not None:
            outputs.append((block, run_commands(block["code"])))
    plt.close("all")
    return outputs


def wording(text):
    """Figures move with the libraries' versions, and threads' notes change places, so outputs are compared by words."""
    return sorted(re.sub(r"-?\d[\d.,]*", "0", text).split())


def own_tables(page):
    assert not set(page.fake.names) & set(page.real.names)
    assert list(page.fake.features) == ["age"]
    assert gf.compare(page.real, page.fake).score < 0.08


def benchmark_graph(page):
    assert page.large.n_nodes == 1000 * page.real.n_nodes
    assert page.large.degrees().mean() == pytest.approx(page.real.degrees().mean(), rel=0.03)
    assert page.large.degrees().max() < 1.5 * page.real.degrees().max()


def null_model(page):
    assert page.p_value(page.within(page.real), page.shuffled) == pytest.approx(1 / 1000)
    assert page.p_value(page.triangles(page.real), page.rewired) > 0.05


def homophily(page):
    own, averaged, beside = np.array([[list(s.values()) for s in level] for level in page.results]).mean(axis=1).T
    assert own == pytest.approx(page.accuracies(page.real)["own vector"], abs=0.05)
    assert averaged[0] + 0.05 < own[0] < beside[0] - 0.02
    assert min(averaged[-1], beside[-1]) > own[-1] + 0.1
    assert beside[2] == pytest.approx(own[2], abs=0.03)


def payments(page):
    assert list(page.fake.columns) == ["payer", "payee", "sent", "channel", "amount"]
    assert len(page.fake) == pytest.approx(10 * len(page.log), rel=0.1)
    assert page.fake["amount"].median() == pytest.approx(page.log["amount"].median(), rel=0.1)


def shop(page):
    assert (page.orders["placed"] >= page.orders["joined"]).all() and len(page.orders) == 2 * page.real.rows[
        "orders"
    ].count
    assert page.comparison.broken_rules == {}


def bter(page):
    clustering = {result["recipe"]: result["statistics"]["clustering"]["distance"] for result in page.results}
    assert clustering["bter"] < clustering["cl"]
    # One block of five, whose pairs are joined with the cube root of the clustering.
    fitted = page.FittedBter(degrees=np.full(5, 4), clustering=np.full(5, 0.125))
    blocks = [fitted.blocks(fitted.degrees, np.random.default_rng(seed)) for seed in range(400)]
    assert np.mean([len(edges) for edges, _ in blocks]) == pytest.approx(10 * 0.5, abs=4 * np.sqrt(2.5 / 400))
    assert blocks[0][1] == pytest.approx([2] * 5)


def parts(page):
    """There is a part of every kind, and each passes the checks of its kind."""
    entries = [entry for entry in registry().entries if entry.distribution == SCRIPT]
    assert {entry.kind for entry in entries} == set(filter(None, HOOKS.values()))
    for entry in entries:
        for case in cases(entry.name, entry.kind):
            case.run()


def growing(page):
    assert {case.run() for case in cases("line")} == {None}  # No case is skipped.


def opening(page):
    assert page.found.diagnostics["mosaic"]["communities"] == "walktrap"
    assert page.within == pytest.approx(page.homophily(page.real), abs=0.02)


# What the prose of a page says of its results.
CLAIMS = {
    claim.__name__: claim
    for claim in (own_tables, benchmark_graph, null_model, homophily, payments, shop, bter, parts, growing, opening)
}


@pytest.mark.filterwarnings("ignore::graphforge.GraphforgeWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_give_what_is_shown(page, tmp_path, monkeypatch, scratch_registry):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "example", script := types.ModuleType("example"))
    for block, printed in run_page(page, script):
        assert SequenceMatcher(None, wording(block["shown"]), wording(printed), False).ratio() > 0.8, printed
    if page.parent.name == "examples":
        assert PICTURE.findall(page.read_text(encoding="utf-8")) == [path.name for path in tmp_path.glob("*.png")] != []
    if claim := CLAIMS.get(page.stem.replace("-", "_")):
        claim(script)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_commands_have_their_flags(page):
    text = page.read_text(encoding="utf-8")
    links = re.findall(r"\]\((?!https?:)([^)#]+)", text)
    assert [link for link in links if not (page.parent / link).exists()] == []
    lines = [
        line for block in BLOCK.finditer(text) if block["language"] == "sh" for line in command_lines(block["code"])
    ]
    for line in lines:
        if line[:1] == ["graphforge"]:
            command = typer.main.get_command(app).commands[line[1]]
            command = command.commands[line[2]] if line[1] == "plugin" else command
            flags = {flag for parameter in command.params for flag in parameter.opts + parameter.secondary_opts}
            assert {word for word in line if word.startswith("-")} <= flags


def test_the_readme_shows_what_its_first_command_gives(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands, shown = re.findall(r"^```\w+\n(.*?)^```", PAGES[0].read_text(encoding="utf-8"), re.M | re.S)[:2]
    printed = run_commands(commands.splitlines()[-1])
    tables, comparison = shown.split("\n\n")
    headers = [Path(name).read_text().splitlines()[0] for name in tables.split()[1:3]]
    assert tables.splitlines()[1].split() == 2 * headers
    lines = [wording(line) for line in printed.replace(": a near twin", "").splitlines()]
    assert [line for line in comparison.splitlines() if wording(line) not in lines] == ["..."]


def refresh(page):
    text = page.read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        sys.modules["example"] = types.ModuleType("example")
        for block, printed in reversed(run_page(page, sys.modules["example"])):
            text = text[: block.start("shown")] + printed + text[block.end("shown") :]
        for picture in PICTURE.findall(text):
            if Path(picture).is_file():
                shutil.copyfile(picture, page.parent / picture)
    page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        refresh(Path(name).resolve())
