"""Which cabs share the stator: those whose sections touch, or are about to."""

from dataclasses import replace
from typing import Final

from railcab_core.messages.radio import StatorPlan
from railcab_core.track.layout import SECTION_LENGTH
from railcab_core.track.route import Route
from track_node.occupancy import Stretch

JOIN_DISTANCE: Final = 2 * SECTION_LENGTH  # stretches further apart always have a dead section between them
JOIN_TIME: Final = 1.5  # s of closing by which cabs are grouped early, to agree a setting before they touch
PART_DISTANCE: Final = 3 * SECTION_LENGTH

Plans = dict[str, StatorPlan]


def on_one_line(stretches: list[Stretch], route: Route, plans: Plans) -> list[list[Stretch]]:
    """`stretches` are front to back."""
    groups: list[list[Stretch]] = []
    for stretch in stretches:
        if groups and _together(groups[-1], stretch, 0.0, plans):
            groups[-1].append(stretch)
        else:
            groups.append([stretch])
    # A stretch widened by dead reckoning can reach past its neighbour, so merge until nothing touches.
    index = 0
    while len(groups) > 1 and index < len(groups) - (0 if route.loop else 1):
        behind = (index + 1) % len(groups)
        lap = route.length if behind == 0 else 0.0
        if any(_together(groups[index], stretch, lap, plans) for stretch in groups[behind]):
            groups[index] += [replace(s, start=s.start - lap, end=s.end - lap) for s in groups[behind]]
            del groups[behind]
            index = 0
        else:
            index += 1
    return groups


def on_a_network(stretches: list[Stretch], routes: dict[str, Route], plans: Plans) -> list[list[Stretch]]:
    """Positions on different ways cannot be compared, so cabs are grouped by the sections around them."""
    groups = [[index] for index in range(len(stretches))]
    # Sections are coarse, so those that share a master already need a much wider halo to keep together.
    for halo, sharing in ((JOIN_DISTANCE / 2, False), (PART_DISTANCE, True)):
        holders: dict[str, dict[int, int]] = {}  # by master and section: the first cab whose halo is there
        for index, stretch in enumerate(stretches):
            if sharing and stretch.name not in plans:
                continue
            held = holders.setdefault(plans[stretch.name].master if sharing else "", {})
            start, end = stretch.start - halo, stretch.end + halo + JOIN_TIME * stretch.speed
            for cover in routes[stretch.name].sections(start, end):
                other = groups[held.setdefault(cover.section, index)]
                if other is not groups[index]:
                    other += groups[index]
                    for member in groups[index]:
                        groups[member] = other
    return [
        [stretches[member] for member in sorted(group)]
        for index, group in enumerate(groups)
        if group[0] == index
    ]


def _together(group: list[Stretch], behind: Stretch, lap: float, plans: Plans) -> bool:
    last = group[-1]
    plan, other = plans.get(last.name), plans.get(behind.name)
    reach = PART_DISTANCE if plan and other and plan.master == other.master else JOIN_DISTANCE
    start = last.start
    for stretch in group[-3:]:
        start = min(start, stretch.start)
    return start + lap - behind.end < reach + JOIN_TIME * max(0.0, behind.speed - last.speed)
