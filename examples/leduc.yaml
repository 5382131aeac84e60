# metacfr train --game examples.distributions:leduc --config examples/leduc.yaml
algorithm: npcfr+
loss: exploitability
entropy: 0
alpha: 8
hedge: 2
batch: 2
training_games: 512
warmup: 400
warmup_horizon: 4
horizon: 16
decay: 800
epochs: 1200
learning_rate: 0.006
validation_games: 32
