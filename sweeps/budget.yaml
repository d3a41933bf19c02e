# How do the policies fare as returns diminish? The replay's elasticity goes from 0.5, where twice
# the spend brings 1.4 times the value, to 1, where it brings twice. No policy is told it.
# On your own account, add --data FILE.
name: budget
datasets:
  - name: synthetic-account
    synthetic: {ads: 8, days: 150, level: 3, spread: 0.4, drift: 0.2, spend: 1000, sales: 50}
protocol: {chunks: 4, elasticity: [0.5, 0.6, 0.7, 0.8, 0.9, 1]}
policies:
  - {name: vi-cor-split, max_growth: auto}                   # it fits the elasticity
  - {name: vi-cor-split, max_growth: auto, elasticity: 1}    # it supposes that rates never fall
  - {name: thompson-split, max_growth: auto}
  - {name: even, max_growth: auto}
