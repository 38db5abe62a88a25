"""Which failures are shrunk, and the files that they become."""

import itertools
from collections.abc import Iterable
from typing import Any

import yaml

from railcab.campaign.recipes import Recipe
from railcab.campaign.shrink import shrink
from railcab.campaign.trial import Row


def choose_failures(rows: Iterable[Row], limit: int) -> list[int]:
    """The earliest of each kind in turn, so that a common kind does not crowd out a rare one."""
    by_kind: dict[str, list[int]] = {}
    for row in rows:
        if row["failure"] and "seed" in row:  # without one, it had no valid scenario
            runs = by_kind.setdefault(row["failure"].split()[0], [])
            if len(runs) < limit:
                runs.append(row["run"])
    turns = itertools.chain.from_iterable(itertools.zip_longest(*by_kind.values()))
    return sorted([run for run in turns if run is not None][:limit])


def shrunk_file(run: int, recipe: Recipe) -> tuple[int, str]:
    """A worker's job: the text of a small scenario file."""
    data, trial = shrink(recipe())
    data.pop("description", None)
    reasons = " ".join(trial.reasons) or "It passed when it was run again."
    heading = {"version": data.pop("version"), "name": f"run-{run}"}
    printable = "".join(character if character.isprintable() else " " for character in reasons)
    heading["description"] = f"Shrunk from run {run}. {printable}"
    data.pop("name", None)
    layout: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "width": 110}
    return run, yaml.safe_dump(heading, **layout) + yaml.safe_dump(data, default_flow_style=None, **layout)
