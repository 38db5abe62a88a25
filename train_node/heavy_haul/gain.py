"""The gain K of u = −K·x that minimises Σ xᵀQx + uᵀRu, refused unless it is stable."""

import numpy as np

from train_node.heavy_haul.chain import Array

MOST_DOUBLINGS = 40
TOLERANCE = 1e-10
STABLE_RADIUS = 1.0 - 1e-9  # clear of the rounding in a pole that lies on the unit circle


class NoStableGain(ArithmeticError):
    pass


def stable_gain(a: Array, b: Array, q: Array, r: Array) -> Array:
    """`q` and `r` are the diagonals."""
    try:
        with np.errstate(over="raise", invalid="raise"):
            cost = _riccati(a, b, q, r)
            gain = np.asarray(np.linalg.solve(np.diag(r) + b.T @ cost @ b, b.T @ cost @ a), np.float64)
            radius = float(np.abs(np.linalg.eigvals(a - b @ gain)).max())
    except (np.linalg.LinAlgError, FloatingPointError) as error:
        raise NoStableGain(f"the Riccati equation has no solution ({error})") from error
    if not radius < STABLE_RADIUS:
        raise NoStableGain(f"its closed loop has a pole of magnitude {radius:.6f}")
    return gain


def _riccati(a: Array, b: Array, q: Array, r: Array) -> Array:
    """By doubling the horizon. SciPy's QZ method is too slow to run at each change of fences."""
    reach, cost, identity = (b / r) @ b.T, np.diag(q), np.eye(len(a))
    for _ in range(MOST_DOUBLINGS):
        moved, spread = np.hsplit(np.linalg.solve(identity + reach @ cost, np.hstack([a, reach])), 2)
        growth = a.T @ cost @ moved
        a, reach, cost = a @ moved, reach + a @ spread @ a.T, cost + (growth + growth.T) / 2.0
        if np.abs(growth).max() <= TOLERANCE * np.abs(cost).max():
            break
    return cost


def delayed(a: Array, b: Array, periods: int) -> tuple[Array, Array]:
    """The system whose input acts `periods` late. The inputs on their way follow x, oldest first."""
    states, inputs = b.shape
    size = states + periods * inputs
    both = np.zeros((size, size + inputs))
    both[:states, : states + inputs] = np.hstack([a, b])
    both[states:, states + inputs :] = np.eye(periods * inputs)
    return both[:, :size], both[:, size:]
