version: 1
name: routine
description: Random lines, mixed fleets and orders, with no fault. Every convoy must close up, gently and without a warning.
runs: 50
random: {routine: 1}
