version: 1
name: convoy
description: Three cabs form a convoy, lap the Paderborn oval, hand over the stator and slow down.
duration: 75
track: paderborn
convoy: {gap: 0.5}
vehicles:
  - {id: a, position: 60, charge: 0.9, target_speed: 8}
  - {id: b, position: 40, charge: 0.6, target_speed: 7}
  - {id: c, position: 15, charge: 0.4, target_speed: 6}
events:
  - {at: 2, do: form_convoy, vehicles: [a, b, c]}
  - {at: 45, do: hand_over_master, vehicle: b}
  - {at: 55, do: set_speed, vehicle: a, speed: 6}
expect: {collisions: 0, min_gap: 0.3}
