version: 1
name: mainline
description: Four full-size vehicles run in convoy at 160 km/h, through ten seconds without radio.
duration: 300
step: 0.1
track:
  loop: false
  segments:
    - {length: 1500, speed_limit: 160 km/h}
    - {length: 2000, speed_limit: 160 km/h, gradient: 0.004, radius: 2500}
    - {length: 3000, speed_limit: 160 km/h}
    - {length: 2500, speed_limit: 160 km/h, gradient: -0.006, radius: -3000}
    - {length: 6000, speed_limit: 120 km/h}
convoy: {gap: 2}
vehicles:  # at rest and near the start, so that any other line can be given with --set track=
  - {id: a, type: full_size, position: 90, target_speed: 160 km/h}
  - {id: b, type: full_size, position: 67}
  - {id: c, type: full_size, position: 44}
  - {id: d, type: full_size, position: 21}
events:
  - {at: 0, do: form_convoy, vehicles: [a, b, c, d]}
  - {at: 110, do: radio_loss, for: 10}
expect: {collisions: 0, min_gap: 1.5, empty_battery: 0}
