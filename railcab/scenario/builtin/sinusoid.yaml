version: 1
name: sinusoid
description: The leader of eight cabs swings its speed at 0.2 Hz. Try it with each controller.
duration: 60
track: {segments: [{length: 500, speed_limit: 10}]}
# At 6 m/s, 5 m is the spacing of path and of ploeg too. Only acc, which keeps 9.2 m, must first drop back.
convoy: {gap: 5, controller: braking_distance}
vehicles:
  - {id: a, position: 70.0, speed: 6}
  - {id: b, position: 61.6, speed: 6}
  - {id: c, position: 53.2, speed: 6}
  - {id: d, position: 44.8, speed: 6}
  - {id: e, position: 36.4, speed: 6}
  - {id: f, position: 28.0, speed: 6}
  - {id: g, position: 19.6, speed: 6}
  - {id: h, position: 11.2, speed: 6}
events:
  - {at: 0, do: form_convoy, vehicles: [a, b, c, d, e, f, g, h]}
  - {at: 5, do: follow_sine, vehicle: a, speed: 6, amplitude: 0.35, frequency: 0.2 Hz}
expect: {collisions: 0, min_gap: 4}
