"""Short ways to write a scenario and read its trace."""

import railcab


def line(length=3000, **segment):
    return {"loop": False, "segments": [{"length": length, **segment}]}


def cab(name, position, speed=0.0, **more):
    return {"id": name, "position": position, "speed": speed, **more}


def column(count, speed, gap, front=200.0, **more):
    """Cabs named a, b, c ... from the front, `gap` apart."""
    return [cab(chr(ord("a") + i), front - i * (3.4 + gap), speed, **more) for i in range(count)]


def form(vehicles, at=0):
    return {"at": at, "do": "form_convoy", "vehicles": [v["id"] for v in vehicles]}


def simulate(vehicles, duration, *events, track=None, **more):
    scenario = {"track": track or line(), "vehicles": vehicles, "duration": duration, "events": list(events)}
    return railcab.run({**scenario, **more}, mode="inproc")


def rows(result, vehicle, start=0.0, end=float("inf")):
    trace = result.trace
    return trace[(trace.vehicle == vehicle) & (trace.t >= start) & (trace.t < end)]


def changes(series):
    """The values that a column runs through, without repeats. Null is None."""
    values = [value if isinstance(value, str | bool) else None for value in series.tolist()]
    return [value for i, value in enumerate(values) if i == 0 or value != values[i - 1]]


def findings(result, kind):
    return [event for event in result.events if event["source"] == "monitor" and event["kind"] == kind]
