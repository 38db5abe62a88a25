version: 1
name: unprotected
description: The paper's controller alone collides in a blackout. With --set safety=contract it does not.
duration: 25
safety: none
track: {loop: false, segments: [{length: 900, speed_limit: 10}]}
convoy: {gap: 0.2}
vehicles:
  - {id: a, position: 40, speed: 9}
  - {id: b, position: 34.5, speed: 9}
events:
  - {at: 0, do: form_convoy, vehicles: [a, b]}
  - {at: 15, do: radio_loss}
  - {at: 15.1, do: emergency_stop, vehicle: a}
