"""The README and the manual: their examples run, and their links hold."""

import doctest
import re
import shlex
import subprocess
import sysconfig
from pathlib import Path

import pytest
from reference import PAGES, ROOT


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = page.read_text(encoding="utf-8")
    python = "\n".join(re.findall(r"```pycon\n(.*?)```", text, re.S))
    examples = doctest.DocTestParser().get_doctest(python, {}, page.name, None, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0
    for line, output in re.findall(r"```console\n\$ consec (.*?)\n(.*?)```", text, re.S):
        command = [Path(sysconfig.get_path("scripts")) / "consec", *shlex.split(line)]
        assert subprocess.run(command, capture_output=True, text=True).stdout == output
    for target in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (page.parent / target).exists(), target


def test_imports_run_down_the_table_of_layers():
    text = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| \d\. .*?\|(.*?)\|", text, re.M)
    layer = {name: i for i, row in enumerate(rows) for name in re.findall(r"`(\w+)/?`", row)}
    for path in set(ROOT.glob("consec/**/*.py")) - {ROOT / "consec/__init__.py"}:
        own = layer[path.relative_to(ROOT).with_suffix("").parts[1]]
        source = path.read_text(encoding="utf-8")
        for module, names in re.findall(r"^from consec(?:\.(\w+))?\S* import (.*)", source, re.M):
            used = [module] if module else [name.split()[0] for name in names.split(",")]
            assert all(layer[name] <= own for name in used), path
