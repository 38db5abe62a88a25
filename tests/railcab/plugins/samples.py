"""Plug-in files and a scenario that takes milliseconds."""

from pathlib import Path

EXAMPLE = Path(__file__).parents[3] / "examples" / "time_gap.py"


def trio(controller, **more):
    return {
        "duration": 2,
        "step": 0.1,
        "track": {"segments": [{"length": 900}]},
        "convoy": {"controller": controller},
        "vehicles": [
            {"id": name, "position": position, "speed": 4, "target_speed": 4}
            for name, position in zip("abc", (60, 50, 40), strict=True)
        ],
        "events": [{"at": 0, "do": "form_convoy", "vehicles": ["a", "b", "c"]}],
    } | more


def write(text, name="mine.py"):
    Path(name).write_text(text)
    return name


def doing(statement, name="mine.py"):
    """The controller `mine`, whose method is at line 2 and whose `statement` is line 3."""
    return write(f"class Mine:\n    def acceleration(self, s):\n        {statement}\n", name)
