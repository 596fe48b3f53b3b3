"""The examples in the manual and in the docstrings run."""

import doctest
from pathlib import Path

import pytest

import gridmatch

MANUAL = Path(__file__).resolve().parents[3] / "docs" / "python.md"


def test_the_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testfile(str(MANUAL), module_relative=False, encoding="utf-8")
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("module", [gridmatch, gridmatch._functions, gridmatch._sources])
def test_docstrings(module):
    failed, attempted = doctest.testmod(module)
    assert (failed, attempted > 0) == (0, True)


def test_every_option_is_described():
    for option in gridmatch.Options.__optional_keys__:
        assert f"`{option}`" in MANUAL.read_text(encoding="utf-8")
        assert option in gridmatch.Searcher.__doc__
