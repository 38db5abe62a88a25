version: 1
name: approach
description: The approach of Henke and others. A cab at full speed closes on a slower one and falls in behind it.
duration: 60
track: {loop: false, segments: [{length: 900, speed_limit: 10}]}
convoy: {gap: 0.5}
vehicles:
  - {id: a, position: 80, speed: 6, charge: 0.9, target_speed: 6}
  - {id: b, position: 10, speed: 6, charge: 0.5, target_speed: 6}
events:
  - {at: 1, do: form_convoy, vehicles: [a, b]}
expect: {collisions: 0, min_gap: 0.4}
