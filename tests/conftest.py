import pytest

from stochnet import plugins
from stochnet.core import registry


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
