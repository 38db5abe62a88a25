import pytest

from train_node.driver import TrainDriver


@pytest.fixture
def signalling_must_be_idle(monkeypatch):
    """A comparison of controllers says nothing if another part of the node drove."""
    commanded, overruled = TrainDriver.commanded, []

    def watched(self, permit):
        commanded(self, permit)
        if self.view.overruled is not None:
            overruled.append(self.view.position)

    monkeypatch.setattr(TrainDriver, "commanded", watched)
    yield
    assert overruled == []
