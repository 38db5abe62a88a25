from tests.simulation import simulate


def run(vehicles, duration, *events, **more):
    return simulate(vehicles, duration, *events, **{"step": 0.1} | more)


def kinds(result):
    return [(warning["kind"], warning["vehicle"]) for warning in result.summary["warnings"]]


def texts(result):
    return " ".join(warning["text"] for warning in result.summary["warnings"])


def at(t, do, **keys):
    return {"at": t, "do": do, **{key.rstrip("_"): value for key, value in keys.items()}}


def hill(gradient, level=100):
    return {"segments": [{"length": level}, {"length": 3000, "gradient": gradient}]}
