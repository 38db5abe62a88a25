version: 1
name: eco-convoy
description: A convoy follows a least-energy plan over two hills. The saving is against steady driving.
duration: 125
step: 0.1
track:
  stops: [700]
  segments:
    - {length: 100}
    - {length: 90, gradient: -0.03}
    - {length: 90, gradient: 0.03}
    - {length: 40}
    - {length: 80, gradient: 0.025}
    - {length: 80, gradient: -0.025}
    - {length: 80, gradient: -0.02}
    - {length: 80, gradient: 0.02}
    - {length: 80}
convoy: {gap: 1}
vehicles:
  - {id: a, position: 20}
  - {id: b, position: 15.5}
  - {id: c, position: 11}
events:
  - {at: 0, do: form_convoy, vehicles: [a, b, c]}
  - {at: 0, do: follow_plan, vehicle: a, time: 120, compare: true}
expect: {collisions: 0, min_gap: 0.3}
