version: 1
name: radio-loss
description: The link between two cabs fails at long range, and again inside the convoy. The sensors take over.
duration: 80
track: paderborn
convoy: {gap: 0.5}
vehicles:
  - {id: a, position: 60, charge: 0.9, target_speed: 7}
  - {id: b, position: 30, charge: 0.5, target_speed: 7}
events:
  - {at: 1, do: form_convoy, vehicles: [a, b]}
  - {at: 6, do: radio_loss, between: [a, b], for: 5}
  - {at: 45, do: radio_loss, between: [a, b], for: 10}
  - {at: 48, do: set_speed, vehicle: a, speed: 5}
expect: {collisions: 0, min_gap: 0.3}
