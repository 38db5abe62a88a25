version: 1
name: low-charge
description: The cab in front is nearly empty, so the other leads. The empty one comes round into its slipstream.
duration: 120
track: paderborn
convoy: {gap: 0.5}
vehicles:
  - {id: a, position: 140, charge: 0.1, target_speed: 4}
  - {id: b, position: 20, charge: 0.9, target_speed: 4}
events:
  - {at: 1, do: form_convoy, vehicles: [a, b]}
expect: {collisions: 0, min_gap: 0.3}
