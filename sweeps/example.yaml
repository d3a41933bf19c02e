# A small sweep to copy:  adsel sweep sweeps/example.yaml
# docs/spec.md has every key.
name: example
datasets:
  - synthetic: {ads: 7, drift: 0.3, bursts: 1}
  # - path: payoffs.csv      # relative to this file
  #   group_size: 7          # split it into datasets of ads with close means
protocol: {chunks: 8, train_share: 0.2}
seeds: [0, 1]
policies:                    # a list of values is an axis of the grid
  - {name: vi-cor, horizon: [2, 3], samples: [8, 32], noise_scale: [0.1, 1]}
  - {name: vi-cor-drift}
  - {name: myopic}
  - {name: ucb1}
  - {name: random}
