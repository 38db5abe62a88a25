version: 1
name: heavy-haul-groups
description: Zhang and Zhuan's table III, a signal for each car against groups of ten.
scenario: heavy-haul-mpc
set: {vehicles.train.type.consist.channels: 204}
grid:
  vehicles.train.controller.fence: [1, 10]
  vehicles.train.controller.braking_penalty: [1, 80]
metrics: [vehicles.train.mean_speed_error, vehicles.train.peak_coupler_force, vehicles.train.effort_mj]
