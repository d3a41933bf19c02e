# The paper's Table 2 and Figures 2 and 3: its six policies on datasets of ads with close means.
# σ₀² is tuned on each chunk's training days. On your own table, add --data FILE.
name: table2
datasets:
  - synthetic: {ads: 70, drift: 0.3, bursts: 10}
    group_size: 7
seeds: [0, 1, 2]
policies:
  - {name: random}
  - {name: myopic}
  - {name: ucb1}
  - {name: ucb1-normal}
  - {name: ucb1-normal-cor}
  - {name: vi-cor, horizon: 3, samples: 20}
