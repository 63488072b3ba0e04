from pathlib import Path

import pytest

import stochnet as sn
from stochnet.plugins import load_plugin
from support.studies import PLUGIN, write_pick


@pytest.fixture(scope="module")
def workers():
    with sn.Workers(2) as started:
        yield started


@pytest.fixture
def picks(tmp_path, monkeypatch, own_registry):
    """Work in a folder with the plugin pick.py, loaded, and two instances in data/."""
    monkeypatch.chdir(tmp_path)
    Path("pick.py").write_text(PLUGIN)
    Path("data").mkdir()
    write_pick("data/a.json", [3, 2, 5])
    write_pick("data/b.json", [8, 4])
    return load_plugin("pick.py")
