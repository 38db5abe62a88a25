"""The stored digests of every built-in scenario and of 50 random runs. `python -m tests.digests` renews them.

Renew them only for a change that is meant to alter results.
"""

import json
from importlib.metadata import version
from pathlib import Path

import scipy.linalg  # noqa: F401 - loads the BLAS that is asked about below
from threadpoolctl import threadpool_info

import railcab
from railcab.campaign.plan import Plan
from railcab.scenario import builtin_names, load_scenario

FILE = Path(__file__).with_name("digests.json")
CASES = [*builtin_names(), *(f"safety-{run}" for run in range(50))]


def scenario_of(case):
    return (
        load_scenario(case) if case in builtin_names() else Plan("safety").scenario(int(case.split("-")[1]))
    )


def digest_of(scenario):
    return railcab.run(scenario, "inproc").summary["digest"]


def numerics():
    """What the last bits of a long train's trace depend on."""
    kernels = sorted({info["architecture"] for info in threadpool_info() if "architecture" in info})
    return f"numpy {version('numpy')}, scipy {version('scipy')}, {' and '.join(kernels)}"


if __name__ == "__main__":
    digests = {case: digest_of(scenario_of(case)) for case in CASES}
    FILE.write_text(json.dumps({"numerics": numerics(), "digests": digests}, indent=1) + "\n")
