"""The manual's examples run, page by page, and its links lead somewhere."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^(<!-- not run: .*? -->\n+)?```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
NEEDS = {
    "festival.md": "festival",
    "hts-engine.md": "hts_engine",
    "dub.md": "ffmpeg",
    "assistant.md": "curl",
}
USUAL_SERVER = "http://127.0.0.1:8000"


def examples(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [
        (kind, code) for excused, kind, code in blocks if kind in ("sh", "python") and not excused
    ]


def name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=name)
def test_examples_run(page, tmp_path, monkeypatch):
    if page.name in NEEDS and not shutil.which(NEEDS[page.name]):
        pytest.skip(f"needs {NEEDS[page.name]}")
    if page.name == "kokoro.md" and "TTS_PROSODY_KOKORO_VOICES" not in os.environ:
        pytest.skip("needs Kokoro's voice files in TTS_PROSODY_KOKORO_VOICES")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.syspath_prepend(tmp_path)
    # What a page installs goes into its own folder, with no download.
    pip = {"TARGET": tmp_path / "site", "NO_INDEX": 1, "NO_BUILD_ISOLATION": 0}
    for setting, value in pip.items():
        monkeypatch.setenv(f"PIP_{setting}", str(value))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    names, server = {"__name__": "example"}, None
    with ExitStack() as stack:
        for kind, code in examples(page):
            if USUAL_SERVER in code:
                assert server, "the page has started no server"
                code = code.replace(USUAL_SERVER, server)
            if kind == "python":
                exec(code, names)
            elif code.startswith("tts-prosody serve"):
                server = stack.enter_context(serving(code))
            else:
                command = ["bash", "-eo", "pipefail", "-c", code]
                result = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
                assert result.returncode == 0, f"{code}\n{result.stderr.decode()}"


@contextmanager
def serving(code):
    """Run a page's server on a free port, and give its address."""
    command = [*shlex.split(code), "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http://127.0.0.1:\d+", process.stderr.readline())[0]
        finally:
            process.terminate()


def test_every_example_in_a_guide_is_run():
    guides = sorted(ROOT.glob("docs/guides/*.md"))
    excused = [g.name for g in guides if "not run" in g.read_text("utf-8") or not examples(g)]
    assert guides and not excused


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```|`.*?`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text)
    targets = [(page.parent / (path or page.name), heading) for path, heading in links]
    assert [path for path, _ in targets if not path.exists()] == []
    assert [
        (p.name, heading) for p, heading in targets if heading and heading not in anchors(p)
    ] == []


def anchors(page):
    """The anchors that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_page_is_linked_from_another():
    texts = {page: page.read_text("utf-8") for page in PAGES}
    links = [(page, re.findall(r"\]\(([^)#]+\.md)", text)) for page, text in texts.items()]
    linked = {(page.parent / link).resolve() for page, found in links for link in found}
    assert [name(page) for page in PAGES[1:] if page.resolve() not in linked] == []


def test_each_figure_in_the_readme_stands_on_the_page_that_it_links_to():
    table = PAGES[0].read_text("utf-8").partition("## Figures")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| \[.*?\]\(([^)#]+).*?\|(.*)", table, re.MULTILINE)
    number = re.compile(r"\b\d+(?:\.\d+)?\b")
    assert rows
    for page, cells in rows:
        assert set(number.findall(cells)) <= set(number.findall((ROOT / page).read_text("utf-8")))
