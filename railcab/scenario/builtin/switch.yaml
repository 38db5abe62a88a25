version: 1
name: switch
description: The second of four cabs leaves the moving convoy for the Paderborn spur. The others close up.
duration: 75
track: paderborn
vehicles:
  - {id: a, position: 350, charge: 0.9, target_speed: 5.5}
  - {id: b, position: 345, route: [spur]}
  - {id: c, position: 340}
  - {id: d, position: 335}
events:
  - {at: 0, do: form_convoy, vehicles: [a, b, c, d]}
expect: {collisions: 0, min_gap: 0.3}
