version: 1
name: safety
description: Random tracks, fleets, orders and faults, all inside the supervisor's guarantee.
runs: 100
random: {extreme: 0.6}
