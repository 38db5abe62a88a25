version: 1
name: format-1
description: ''
duration: 0.5
step: 0.1
seed: 1
track:
  loop: false
  segments:
  - {length: 200.0, gradient: 0.0}
safety: contract
convoy:
  gap: 0.5
  controller: {name: braking_distance, position_gain: 0.6, speed_gain: 2.0, leader_weight: 0.5, deceleration: 0.4}
  critical_distance: 10.0
  promise_horizon: 5.0
radio: {period: 0.1, delay: 0.02, jitter: 0.0, loss: 0.0}
vehicles:
- id: a
  type:
    name: railcab
    length: 3.4
    mass: 1625.0
    max_speed: 10.0
    max_thrust: 1300.0
    max_transfer_power: 4000.0
    brake_deceleration: 2.2
    actuator_delay: 0.1
    rolling_resistance: 0.002
    curve_resistance: 0.1
    drag: 0.42
    battery_capacity: 1800000.0
    auxiliary_power: 200.0
    max_secondary_current: 100.0
    secondary_resistance: 0.04
    encoder_drift: 0.001
    reference_error: 0.02
    accelerometer_error: 0.02
    radar_beam: 0.2793
    radar_speed_error: 0.12
    radar: {min_range: 1.0, max_range: 250.0, period: 0.06, error: 0.2, relative_error: 0.0}
    infrared: {min_range: 0.05, max_range: 15.0, period: 0.01, error: 0.05, relative_error: 0.01}
    ultrasonic: {min_range: 0.02, max_range: 5.0, period: 0.05, error: 0.004, relative_error: 0.0}
  position: 30.0
  speed: 2.0
  charge: 0.8
  target_speed: 2.0
- id: b
  type:
    name: railcab
    length: 3.4
    mass: 1625.0
    max_speed: 10.0
    max_thrust: 1300.0
    max_transfer_power: 4000.0
    brake_deceleration: 2.2
    actuator_delay: 0.1
    rolling_resistance: 0.002
    curve_resistance: 0.1
    drag: 0.42
    battery_capacity: 1800000.0
    auxiliary_power: 200.0
    max_secondary_current: 100.0
    secondary_resistance: 0.04
    encoder_drift: 0.001
    reference_error: 0.02
    accelerometer_error: 0.02
    radar_beam: 0.2793
    radar_speed_error: 0.12
    radar: {min_range: 1.0, max_range: 250.0, period: 0.06, error: 0.2, relative_error: 0.0}
    infrared: {min_range: 0.05, max_range: 15.0, period: 0.01, error: 0.05, relative_error: 0.01}
    ultrasonic: {min_range: 0.02, max_range: 5.0, period: 0.05, error: 0.004, relative_error: 0.0}
  position: 15.0
  speed: 2.0
  charge: 0.8
  target_speed: 2.0
events:
- {at: 0.1, do: radio_loss, for: 0.2}
expect: {collisions: 0}
