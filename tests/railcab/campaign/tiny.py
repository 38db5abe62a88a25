"""Campaigns whose runs take milliseconds."""

PAIR = {
    "duration": 1,
    "step": 0.1,
    "track": {"segments": [{"length": 300}]},
    "vehicles": [{"id": "a", "position": 30, "speed": 5}, {"id": "b", "position": 24, "speed": 5}],
    "events": [{"at": 0, "do": "form_convoy", "vehicles": ["a", "b"]}],
}
SWEEP = {"scenario": PAIR, "grid": {"radio.delay": ["20 ms", 0.3], "radio.loss": [0, "50 %"]}, "seeds": 2}
# With no supervisor, b hits a.
RAM = PAIR | {
    "duration": 5,
    "safety": "none",
    "convoy": {"controller": "full_thrust"},
}
QUICK = {"jobs": 1, "report": False}
