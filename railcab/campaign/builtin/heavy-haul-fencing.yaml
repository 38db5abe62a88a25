version: 1
name: heavy-haul-fencing
description: Chou and Xia's regulator with two signals, fixed groups and adaptive fences.
scenario: heavy-haul-lqr
grid:
  vehicles.train.controller:
    - lqr
    - {name: lqr, fence: 5}
    - {name: lqr, adaptive: true}
    - {name: lqr, adaptive: true, feed_forward: least_squares}
metrics: [vehicles.train.mean_speed_error, vehicles.train.peak_coupler_force, vehicles.train.effort_mj]
