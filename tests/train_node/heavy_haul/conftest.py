import pytest

from train_node.node import Train


@pytest.fixture
def signalling_must_be_idle(monkeypatch):
    """A comparison of controllers says nothing if another part of the node drove."""
    step, overruled = Train.step, []

    def watched(self, inputs):
        outputs = step(self, inputs)
        if self.view.overruled is not None:
            overruled.append(self.view.position)
        return outputs

    monkeypatch.setattr(Train, "step", watched)
    yield
    assert overruled == []
