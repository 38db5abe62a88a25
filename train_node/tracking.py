"""Driving a train as one mass: by a speed loop, or by the plan's notches with a correction."""

from collections.abc import Callable

from railcab_core.messages.plant import Note
from railcab_core.onboard.plan_following import Guidance
from train_node.view import SPEED_GAIN, Demand, View

DEFAULT_NOTCHES = 16
CREEP = 4.0  # m/s below which a driver pulls, whatever the plan says, rather than stall; assumed

Correction = Callable[[View, Guidance], int]


class SpeedLoop:
    def drive(self, view: View) -> Demand:
        if (plan := view.guidance) is not None:
            return Demand(
                view.force_for(plan.acceleration + SPEED_GAIN * (plan.catch_up() - view.speed)), plan.speed
            )
        reference = view.reference_at(view.position)
        # Come to rest, rather than creep towards it.
        return Demand(
            view.force_for(SPEED_GAIN * (reference - view.speed) - 0.1 * (reference <= 0.0)), reference
        )


class NotchDriver:
    """A driver who follows the advice. It is the plan's notch at this place, corrected every `period` ticks."""

    def __init__(self, correction: Correction, period: int) -> None:
        self._correct = correction
        self._period = period
        self._due = 0
        self._correction = 0
        self._advice: int | None = None

    def drive(self, view: View) -> Demand:
        plan, stock = view.guidance, view.stock
        if plan is None:
            return SpeedLoop().drive(view)
        if view.tick >= self._due:
            self._due, self._correction = view.tick + self._period, self._correct(view, plan)
        notches, full = stock.notches or DEFAULT_NOTCHES, stock.thrust_limit(view.speed)
        planned = round(max(0.0, plan.effort) * (notches - stock.notches_in_hand))
        notch = 0 if plan.effort < 0.0 else planned + self._correction
        if view.speed < (creep := min(CREEP, plan.speed)) - 0.2:
            notch = max(notch, round(view.force_for(SPEED_GAIN * (creep - view.speed)) / full * notches))
        brake, notch = max(0, -notch), min(notches, max(0, notch))
        if notch != self._advice:
            self._advice = notch
            view.notes.append(Note("advice", f"notch {notch} (the plan has {planned})"))
        force = full * (notch - brake) / notches  # advice below idle is a touch of the brake
        if plan.effort < 0.0 and not notch:  # the brake is used only as far as it is needed
            force = min(0.0, view.force_for(plan.acceleration + SPEED_GAIN * (plan.speed - view.speed)))
        return Demand(force, plan.speed, notch)
