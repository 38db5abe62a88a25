version: 1
name: heavy-haul-penalty
description: Zhang and Zhuan's table IV, the effect of the braking penalty.
scenario: heavy-haul-mpc
set: {vehicles.train.controller: {name: mpc, fence: 10, horizon: 4, moves: 2}}
grid:
  vehicles.train.controller.tail: [balanced, held]
  vehicles.train.controller.braking_penalty: [1, 40, 60, 80]
metrics: [vehicles.train.mean_speed_error, vehicles.train.peak_coupler_force, vehicles.train.effort_mj]
