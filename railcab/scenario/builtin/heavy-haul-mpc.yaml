version: 1
name: heavy-haul-mpc
description: Zhang and Zhuan's train of 204 cars crosses a hilly line of 17 km under braking-penalised predictive control.
duration: 1250
step: 0.5
radio: {period: 1}
track:  # assumed: the papers do not give theirs. The tail leaves the first limit when the head is at 5.5 km
  segments:
    - {length: 3000, speed_limit: 10}
    - {length: 1000, gradient: 0.006, speed_limit: 15}
    - {length: 1200, gradient: -0.004, radius: 1200, speed_limit: 15}
    - {length: 1800, gradient: -0.002, speed_limit: 15}
    - {length: 1000, gradient: 0.008, speed_limit: 15}
    - {length: 1500, gradient: -0.01, radius: 800, speed_limit: 15}
    - {length: 1200, gradient: 0.01, speed_limit: 15}
    - {length: 1300, gradient: -0.006, speed_limit: 15}
    - {length: 1000, gradient: 0.004, radius: 600, speed_limit: 15}
    - {length: 1500, gradient: -0.008, speed_limit: 8}
    - {length: 1000, gradient: 0.005, speed_limit: 8}
    - {length: 1500, speed_limit: 8}
vehicles:
  - id: train
    type: zhang-zhuan
    position: 2700
    speed: 9.7
    target_speed: 15
    controller: {name: mpc}  # by default fence: 10, braking_penalty: 60, horizon: 8, moves: 6
