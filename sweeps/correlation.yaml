# What correlation earns: each policy with and without it. On your own table, add --data FILE.
name: correlation
datasets:
  - name: synthetic-table3     # the correlations of the paper's Table 3
    group_size: 5
    synthetic:
      ads: 5
      drift: 0.3
      matrix:
        - [ 1.00, -0.43, -0.58, -0.50, -0.73]
        - [-0.43,  1.00,  0.80,  0.74,  0.70]
        - [-0.58,  0.80,  1.00,  0.97,  0.71]
        - [-0.50,  0.74,  0.97,  1.00,  0.63]
        - [-0.73,  0.70,  0.71,  0.63,  1.00]
  - {name: synthetic-none, group_size: 5, synthetic: {ads: 5, drift: 0.3, correlation: 0, seed: 1}}
  - {name: synthetic-half, group_size: 5, synthetic: {ads: 5, drift: 0.3, correlation: 0.5, seed: 2}}
  - {name: synthetic-high, group_size: 5, synthetic: {ads: 5, drift: 0.3, correlation: 0.9, seed: 3}}
policies:
  - {name: vi-cor, horizon: 3, correlated: [true, false], noise_scale: &noise [0.1, 1]}
  - {name: myopic, correlated: [true, false], noise_scale: *noise}
  - {name: ucb1-normal-cor, noise_scale: *noise}
  - {name: ucb1-normal}
  - {name: ucb1}
