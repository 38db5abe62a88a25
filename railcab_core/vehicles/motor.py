"""The doubly-fed linear motor. With pole pitch τ, stator I₁ and f₁, and secondary I₂ and f₂:

    F = K·I₁·I₂        v = 2τ·(f₁ − f₂)        P into the vehicle = F·2τ·f₂ − R₂·I₂²

The constants are assumed.
"""

from typing import Final

from railcab_core.vehicles.sheet import VehicleType

WAVELENGTH: Final = 0.2  # m, twice the pole pitch: metres a second per hertz
MAX_STATOR_CURRENT: Final = 100.0  # A
MIN_STATOR_CURRENT: Final = 20.0  # A
MAX_STATOR_FREQUENCY: Final = 400.0  # Hz
SECTION_RESISTANCE: Final = 0.03  # Ω, all phases together
SYNCHRONISM_TOLERANCE: Final = 0.2  # Hz by which the two fields may differ and still pull


def thrust_constant(cab: VehicleType) -> float:
    """K, such that full current on both sides gives full thrust."""
    return cab.max_thrust / (MAX_STATOR_CURRENT * cab.motor.max_secondary_current)
