version: 1
name: tight-convoy
description: Three cabs at 9.5 m/s close up as far as their promises allow.
duration: 30
step: 0.02
track: {loop: false, segments: [{length: 900, speed_limit: 10}]}
convoy: {gap: 0.02}
vehicles:
  - {id: a, position: 40, speed: 9.5}
  - {id: b, position: 34.5, speed: 9.5}
  - {id: c, position: 29, speed: 9.5}
events:
  - {at: 0, do: form_convoy, vehicles: [a, b, c]}
expect: {collisions: 0, min_gap: 0.02}
