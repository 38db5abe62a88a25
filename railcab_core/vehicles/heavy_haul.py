"""The trains of two papers on heavy haul."""

from dataclasses import replace

from railcab_core.vehicles.consist import Car, Consist, Coupler

RAMP = 10.0  # s from idle to full traction, or to a wagon's full brake; assumed
POWER = 4e6  # W at a locomotive's wheels; assumed
DAMPING = 1.5e6  # N·s/m; Zhang and Zhuan, and assumed for Chou and Xia, who give none
RAKE = 4  # wagons on rigid drawbars; Chou and Xia

# Chou and Xia, table 1. The stiffness is the lower end of their range, and their "slack" is taken as the travel.
_LOCOMOTIVE = Car(
    mass=103_250.0,
    length=20.47,
    resistance=(7.6658e-3, 1.08e-4, 0.0),
    max_brake=360e3,
    coupler=Coupler(78e6, DAMPING, travel=39.87e-3),
    max_thrust=540e3,
    max_power=POWER,
    max_rate=540e3 / RAMP,
)
_RAKE = Car(
    mass=RAKE * 104_250.0,
    length=RAKE * 12.07,
    resistance=(6.3625e-3, 1.08e-4, 0.0),
    max_brake=RAKE * 100e3,
    coupler=Coupler(29.29e6, DAMPING, travel=77.5e-3),
    max_rate=RAKE * 100e3 / RAMP,
)
_FOLLOWERS = (_LOCOMOTIVE,) * 3 + (_RAKE,) * 50 + (_LOCOMOTIVE,) * 2
# Their equation of motion puts the air drag of the whole train's mass on the first car.
_DRAG = 2.06e-5 * (1.0 + sum(car.mass for car in _FOLLOWERS) / _LOCOMOTIVE.mass)
CHOU_XIA = Consist((replace(_LOCOMOTIVE, resistance=(*_LOCOMOTIVE.resistance[:2], _DRAG)), *_FOLLOWERS))

# Zhang and Zhuan, tables I and II and section III. Their locomotives' forces are assumed to be Chou and Xia's.
_COUPLER = Coupler(10_488e3, DAMPING)
_PAIR = (replace(_LOCOMOTIVE, mass=126e3, resistance=(7.6685e-3, 1.08e-4, 2.06e-5), coupler=_COUPLER),) * 2
_WAGON = Car(66e3, 12.07, (6.3625e-3, 1.08e-4, 1.492e-5), 180e3, _COUPLER, max_rate=180e3 / RAMP)
ZHANG_ZHUAN = Consist(_PAIR + (_WAGON,) * 200 + _PAIR)
