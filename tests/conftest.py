import gc
import os
import signal

import pytest
from xdist.scheduler import LoadFileScheduling

from stochnet import plugins
from stochnet.core import registry
from stochnet.core.registry import FAMILIES


def family(test_id):
    """The place of the test's folder in FAMILIES. Files of no family come last."""
    folders = test_id.partition("::")[0].split("/")
    return next((i for i, name in enumerate(FAMILIES) if name in folders), len(FAMILIES))


class ByFamily(LoadFileScheduling):
    """Gives a whole family to one worker, so that no two compile the same kernel at once."""

    def _split_scope(self, nodeid):
        place = family(nodeid)
        return FAMILIES[place] if place < len(FAMILIES) else super()._split_scope(nodeid)


def pytest_xdist_make_scheduler(config, log):
    return ByFamily(config, log) if config.getvalue("dist") == "loadfile" else None


def pytest_collection_modifyitems(items):
    """Tests that go through every kind run late, and find the kernels on disk."""
    items.sort(key=lambda item: family(item.nodeid))


def pytest_configure():
    # Workers inherit this. They fill the cores, so more threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Numba and Pyomo keep millions of objects, and walking them took a tenth of the time.
    gc.set_threshold(100_000)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(autouse=True, scope="session")
def ctrl_c_is_heard():
    """A shell starts a background job with SIGINT ignored, and its children would inherit that."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


@pytest.fixture
def own_registry(monkeypatch):
    """Let a test register methods and kinds that no other test sees."""
    for problem_type in registry.kinds().values():
        registry.methods(problem_type)
    monkeypatch.setattr(registry, "_kinds", dict(registry._kinds))
    monkeypatch.setattr(
        registry, "_methods", {t: dict(own) for t, own in registry._methods.items()}
    )
    monkeypatch.setattr(plugins, "_loaded", {})
