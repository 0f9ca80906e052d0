"""Runs every command and code sample in the README and the docs, a page at a time.

A ``python`` block runs in its page's namespace. A ``toml`` block must parse, and is saved if its
first line names a file. Each ``$`` line of a ``console`` block must succeed, and print the lines
that stand under it.
"""

import re
import shlex
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def run_command(line, stx_command):
    """What `stx` prints. Other programs are not run here."""
    printed = ""
    for command in line.split(" && "):
        words = shlex.split(command, comments=True)
        if words[0] == "stx":
            arguments, saved = (words[1:-2], words[-1]) if ">" in words else (words[1:], None)
            run = stx_command(*arguments)
            assert run.status == 0, f"{command}\n{run.err}"
            printed += run.out
            if saved:
                Path(saved).write_text(run.out, encoding="utf-8")
        elif words[:2] == ["python", "-m"]:  # the long ones have short runs among the tests
            assert (ROOT / words[2].replace(".", "/")).with_suffix(".py").exists(), command
        elif words[0] == "python":  # tests/flowsheets runs each script
            assert (ROOT / words[1]).exists(), command
        else:  # installing and testing are what the CI script does
            script = (ROOT / ".ci" / "run").read_text().replace("--quiet ", "")
            assert command in [*script.splitlines(), "bash .ci/run"], f"nothing runs: {command}"
    return printed


def run_console(block, stx_command):
    """An extract may leave out lines, and space or wrap the others in its own way."""
    for entry in re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        line, *extract = entry.splitlines()
        printed = " ".join(run_command(line, stx_command).split())
        assert [x for x in extract if " ".join(x.split()) not in printed] == [], line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_samples_run(page, stx_command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for language, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        assert language in ("python", "toml", "console", "text", "csv"), code
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        elif language == "console":
            run_console(code, stx_command)
        elif language == "toml":
            tomllib.loads(code)
        if language in ("toml", "csv") and (named := re.match(r"# (\S+\.(toml|csv))\n", code)):
            Path(named[1]).write_text(code, encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]
            assert anchor in slugs, f"{target}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_every_warning_is_listed():
    source = "".join(x.read_text(encoding="utf-8") for x in (ROOT / "stx_model").rglob("*.py"))
    raised = set(re.findall(r'(?:Notice\.of|Caution)\(\s*"(\w+)"', source))
    page = (ROOT / "docs" / "warnings.md").read_text(encoding="utf-8")
    assert "transition_flow" in raised
    assert {code for code in raised if f"`{code}`" not in page} == set()
