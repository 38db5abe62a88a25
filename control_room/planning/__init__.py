"""Least-energy speed plans, on the speed-distance grid of Zheliezov and others."""

from control_room.planning.planner import plan, steady_plan, trade_off
from control_room.planning.result import Plan
from control_room.planning.trip import PlanError, Trip

__all__ = ["Plan", "PlanError", "Trip", "plan", "steady_plan", "trade_off"]
