"""Starting a controller of a long train. SciPy and the solver are loaded only by a train that needs them."""

from railcab_core.messages.setup import VehicleSetup
from railcab_core.track.route import Route
from train_node.heavy_haul.parameters import Lqr, Mpc, OpenLoop
from train_node.view import Driving


def start_heavy_haul(parameters: OpenLoop, setup: VehicleSetup, route: Route) -> Driving:
    from train_node.heavy_haul.driver import Driver

    if isinstance(parameters, Lqr):
        from train_node.heavy_haul.lqr import Regulator

        return Driver(setup, route, parameters, lambda chain: Regulator(chain, setup, parameters))
    if isinstance(parameters, Mpc):
        from train_node.heavy_haul.mpc import RecedingHorizon

        return Driver(setup, route, parameters, lambda chain: RecedingHorizon(chain, setup, parameters))
    from train_node.heavy_haul.open_loop import FeedForward

    return Driver(setup, route, parameters, FeedForward)
