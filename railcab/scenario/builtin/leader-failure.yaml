version: 1
name: leader-failure
description: The leader's drive fails. Its follower drops back first, and only then does the leader brake.
duration: 70
track: {loop: false, segments: [{length: 900, speed_limit: 10}]}
convoy: {gap: 0.5}
vehicles:
  - {id: a, position: 40, charge: 0.9, target_speed: 8}
  - {id: b, position: 30, charge: 0.6, target_speed: 8}
events:
  - {at: 1, do: form_convoy, vehicles: [a, b]}
  - {at: 40, do: drive_fault, vehicle: a}
expect: {collisions: 0, min_gap: 0.3}
