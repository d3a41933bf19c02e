# vi-cor-drift beside today's usual baselines, over both beliefs. On your own table, add --data FILE.
name: baselines
datasets:
  - synthetic: {ads: 21, drift: 0.3, bursts: 3}
    group_size: 7
seeds: [0, 1, 2]
policies:
  - {name: vi-cor-drift}
  - {name: thompson, belief: [static, drift]}
  - {name: bayes-ucb, belief: [static, drift]}
  - {name: epsilon-greedy, belief: [static, drift], epsilon: [0.03, 0.1]}
  - {name: myopic}
  - {name: ucb1}
