# What a longer look-ahead H and more samples M₀ earn and cost. On your own table, add --data FILE.
name: horizon
datasets:
  - synthetic: {ads: 21, drift: 0.3, bursts: 3}
    group_size: 7
seeds: [0, 1]
policies:
  - name: vi-cor
    horizon: [1, 2, 3, 4]
    samples: [4, 8, 16]
    sampler: [stratified, random]
    noise_scale: 1
