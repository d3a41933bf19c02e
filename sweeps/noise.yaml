# The paper's Figure 4: two opposed ads, one with a 20-day burst, against σ₀².
# σ₀² is in payoff units squared. On your own table, add --data FILE, and for values relative to
# its variance, --set 'noise_scale=[0.001, 0.01, 0.1, 1, 10, 100]'.
name: noise
datasets:
  - name: synthetic-burst
    group_size: 5     # for --data: with many ads, every day of ucb1-normal-cor would be forced
    synthetic: {ads: 2, matrix: [[1, -0.73], [-0.73, 1]], drift: 0.1, bursts: 1}
policies:
  - {name: vi-cor, horizon: 3, noise_var: &noise [0.01, 0.1, 1, 10, 20, 40, 60, 100, 1000]}
  - {name: ucb1-normal-cor, noise_var: *noise}
  - {name: myopic, noise_var: *noise}
