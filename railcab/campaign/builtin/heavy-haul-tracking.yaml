version: 1
name: heavy-haul-tracking
description: Chou and Xia's open loop against their regulator, with an exact model and with a heavier train.
scenario: heavy-haul-lqr
grid:
  vehicles.train.mismatch: [{mass: 1, resistance: 1}, {mass: 1.05, resistance: 1.2}]
  vehicles.train.controller: [open_loop, lqr, {name: lqr, speed_weight: 0.1}]
metrics: [vehicles.train.mean_speed_error, vehicles.train.peak_coupler_force, vehicles.train.effort_mj]
