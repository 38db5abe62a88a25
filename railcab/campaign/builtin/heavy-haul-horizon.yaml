version: 1
name: heavy-haul-horizon
description: Zhang and Zhuan's figure 6, looking one period ahead against six.
scenario: heavy-haul-mpc
grid:
  vehicles.train.controller: [{name: mpc, horizon: 1, moves: 1}, {name: mpc, horizon: 6, moves: 4}]
metrics: [vehicles.train.mean_speed_error, vehicles.train.peak_coupler_force, vehicles.train.effort_mj]
