"""The chain as a linear system, x⁺ = A·x + B·w.

x holds the speeds in m/s and then the couplers' spring forces in MN, which are their stretches scaled so that the
matrices are well conditioned. w is each mass's effort less its load, in MN. Slack is left out.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm

from train_node.heavy_haul.chain import Array, Chain
from train_node.heavy_haul.groups import Fences

MN = 1e6


@dataclass(frozen=True, slots=True)
class Masses:
    mass: Array
    stiffness: Array
    damping: Array


def virtual_cars(chain: Chain, fences: Fences) -> Masses:
    """Each group as one mass. The couplers between two groups' centres act in series."""
    centres = (np.array(fences) + np.array((*fences[1:], chain.count)) - 1) / 2.0

    def summed(values: Array) -> Array:
        running: Array = np.interp(centres, np.arange(chain.count), np.append(0.0, np.cumsum(values)))
        return running[1:] - running[:-1]

    stiffness = 1.0 / summed(1.0 / chain.stiffness)
    # The damping that dissipates as much in slow motion: d/n for n equal couplers, and finite if one has none.
    damping = stiffness**2 * summed(chain.damping / chain.stiffness**2)
    return Masses(np.add.reduceat(chain.mass, fences), stiffness, damping)


def discretise(masses: Masses, period: float) -> tuple[Array, Array]:
    """A and B for w held over `period`. They are exact, however many coupler modes that aliases."""
    n = len(masses.mass)
    states = 2 * n - 1
    stretching = np.eye(n - 1, n) - np.eye(n - 1, n, 1)
    pulled = -stretching.T / masses.mass[:, None]
    system = np.zeros((states + n, states + n))
    system[:n, :n] = pulled * masses.damping @ stretching
    system[:n, n:states] = pulled * MN
    system[n:states, :n] = stretching * masses.stiffness[:, None] / MN
    system[:n, states:] = np.diag(MN / masses.mass)
    held = expm(system * period)
    held[np.abs(held) < 1e-30] = 0.0  # their products would be subnormal numbers, which are slow
    return held[:states, :states].copy(), held[:states, states:].copy()
