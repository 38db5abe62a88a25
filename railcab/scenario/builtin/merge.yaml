version: 1
name: merge
description: A cab from a branch meets a convoy at a merge. It is the fullest, so it goes first and leads.
duration: 70
track:
  segments: [{length: 900}]
  branches:
    - name: ramp
      joins: 320
      segments: [{length: 240}, {length: 60, radius: -120}]
vehicles:
  - {id: a, position: 60, speed: 7, charge: 0.6}
  - {id: b, position: 52, speed: 7, charge: 0.5}
  - {id: m, line: ramp, position: 38, speed: 7, charge: 0.9}
events:
  - {at: 0, do: form_convoy, vehicles: [a, b, m]}
expect: {collisions: 0, min_gap: 0.3}
