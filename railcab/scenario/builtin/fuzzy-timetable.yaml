version: 1
name: fuzzy-timetable
description: The diesel train of Geng and others runs 15 km in 15 minutes against the wind, on fuzzy notch advice.
duration: 1050
step: 0.5
wind: 10
radio: {period: 1}
track:  # the paper gives only the length
  stops: [15400]
  segments:
    - {length: 2400, speed_limit: 100 km/h}
    - {length: 2500, gradient: 0.002, speed_limit: 100 km/h}
    - {length: 3000, gradient: -0.001, radius: 1500, speed_limit: 100 km/h}
    - {length: 2500, gradient: 0.003, speed_limit: 100 km/h}
    - {length: 2600, gradient: -0.002, speed_limit: 100 km/h}
    - {length: 2600, speed_limit: 100 km/h}
vehicles:
  - {id: train, type: diesel, position: 400, controller: {name: fuzzy, inputs: 2}}
events:
  - {at: 0, do: follow_plan, vehicle: train, time: 15 min}
