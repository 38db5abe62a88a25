version: 1
name: blackout
description: Every link fails in a tight convoy, and the leader stops in an emergency. Afterwards it all resumes.
duration: 60
track: {loop: false, segments: [{length: 900, speed_limit: 10}]}
convoy: {gap: 0.02}
vehicles:
  - {id: a, position: 40, speed: 9}
  - {id: b, position: 34.5, speed: 9}
  - {id: c, position: 29, speed: 9}
events:
  - {at: 0, do: form_convoy, vehicles: [a, b, c]}
  - {at: 18, do: radio_loss, for: 12}
  - {at: 18.5, do: emergency_stop, vehicle: a}
  - {at: 30, do: resume, vehicle: a}
expect: {collisions: 0, min_gap: 0.02}
