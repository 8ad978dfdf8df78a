"""The examples of the README and the manual run, and so do the notebooks."""

import doctest
import os
import re
import shutil
import subprocess
import sys
import sysconfig

import pytest
from support import ROOT, file_name

from smef_exact.proof import checker

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture(autouse=True)
def _with_the_examples(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")


@pytest.mark.skipif(sys.platform == "win32", reason="uses a POSIX shell")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")], ids=file_name)
def test_console_examples_print_what_is_shown(page):
    environment = {**os.environ, "PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
            result = subprocess.run(
                command, shell=True, capture_output=True, encoding="utf-8", env=environment, check=False
            )
            flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            assert doctest.OutputChecker().check_output(shown, result.stdout, flags), (command, result)
            assert result.returncode != 2, result


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")], ids=file_name)
def test_python_examples_print_what_is_shown(page):
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, str(page), 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed == 0


@pytest.mark.parametrize("page", PAGES, ids=file_name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_tiny_certificate_shows_what_its_page_says():
    (text,) = blocks(ROOT / "docs/certificates.md", "json")
    checker.check(document := checker.parse(text.encode()))
    assert list(checker.FlowRules(checker.Problem(document["instance"])).bounds(document["proof"]["tree"])) == [2, 4]


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=file_name)
def test_notebooks_run_and_draw(path):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    saved = nbformat.read(path, as_version=4)
    for notebook in (saved, nbclient.NotebookClient(nbformat.read(path, as_version=4), timeout=300).execute()):
        assert any(
            "image/png" in output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
        )
