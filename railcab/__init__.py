"""RailCab: co-simulation of rail convoys over a radio that can fail."""

from typing import TYPE_CHECKING

from railcab.errors import InputError

if TYPE_CHECKING:
    from railcab.api import run
    from railcab.plans.api import plan
else:

    def __getattr__(name):
        # Every node process and `railcab --help` import this package, and neither should load the simulator.
        if name == "run":
            from railcab.api import run

            return run
        if name == "plan":
            from railcab.plans.api import plan

            return plan
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return sorted({*globals(), *__all__})


__all__ = ["InputError", "plan", "run"]
