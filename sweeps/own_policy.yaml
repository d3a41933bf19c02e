# A policy of your own, as module:Class. moving_average.py is beside this file, and adsel sends it
# to the workers.
name: own-policy
datasets:
  - synthetic: {drift: 0.3, bursts: 2}
policies:
  - {name: "moving_average:MovingAverage", memory: [0.5, 0.9], patience: [10, 30]}
  - {name: myopic}
  - {name: vi-cor-drift}
