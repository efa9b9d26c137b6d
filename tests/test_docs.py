"""The manual's examples run as written, its links lead somewhere, and it names what is public."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command

import streamsim_core
from streamsim_core import cli
from tests.support import streamsim

ROOT = Path(__file__).parent.parent
README = ROOT / "README.md"
DOCS = sorted((ROOT / "docs").glob("*.md"))
PAGES = [README, *DOCS]
FENCED = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
SHELLS = {"sh", "bash", "shell", "console"}


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples(text):
    """Each Python block and each `streamsim` command that ends by itself, as (kind, code)."""
    for indent, language, block in FENCED.findall(text):
        code = re.sub(f"(?m)^{indent}", "", block)
        if language == "python":
            yield "python", code
        elif language in SHELLS:
            lines = [line.removeprefix("$ ") for line in code.replace("\\\n", "").splitlines()]
            commands = [line for line in lines if line.split()[:1] == ["streamsim"]]
            yield from (("shell", line) for line in commands if not starts_a_server(line))


def starts_a_server(command):
    return cli.opens_dashboard(shlex.split(command, comments=True)[1:])


def run(kind, code, names):
    if kind == "python":
        exec(code, names)
        return
    done = subprocess.run(code, shell=True, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, f"{code}\n{done.stderr}"


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", FENCED.sub("", text_of(page)))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "assets", tmp_path / "assets")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    return tmp_path


def test_examples_are_found_and_only_servers_are_left_out():
    text = (
        "```sh\nmake run\nstreamsim  # opens\nstreamsim --server.port 1\nstreamsim --version\n"
        "$ streamsim inspect \\\na.csv\n```\n```csv\nstreamsim x\n```\n"
        "1. Then:\n   ```python\n   x = 1\n   ```\n"
    )
    assert list(examples(text)) == [
        ("shell", "streamsim --version"),
        ("shell", "streamsim inspect a.csv"),
        ("python", "x = 1\n"),
    ]


@pytest.mark.parametrize(
    "page", [page for page in DOCS if any(examples(text_of(page)))], ids=lambda page: page.name
)
@pytest.mark.slow
def test_examples_run(page, folder):
    names = {"__name__": "__main__"}
    for kind, code in examples(text_of(page)):
        run(kind, code, names)


@pytest.mark.slow
def test_the_readme_does_the_same_job_in_python_and_at_the_shell(folder):
    names, written, out = {"__name__": "__main__"}, {}, folder / "flows.csv"
    for kind, code in examples(text_of(README)):
        out.unlink(missing_ok=True)
        run(kind, code, names)
        if out.exists():
            written[kind] = out.read_bytes()
    assert written["python"] == written["shell"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub("`[^`]*`", "", FENCED.sub("", text_of(page)))
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_every_public_name_and_flag_is_documented():
    commands = get_command(cli._app).commands
    options = [option for command in commands.values() for option in command.params]
    flags = [flag for option in options for flag in option.opts if flag.startswith("--")]
    words = set(re.findall(r"[\w-]+", " ".join(map(text_of, PAGES))))
    assert {*streamsim_core.__all__, *commands, *flags} - words == set()


@pytest.mark.parametrize("flags", ["--bogus", "--server.port many"])
def test_a_mistyped_flag_points_to_help_that_exists(flags):
    done = streamsim(*flags.split())
    assert done.returncode == 2
    assert "Try 'streamsim --help'" in done.stderr
