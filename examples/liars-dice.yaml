# metacfr train --game examples.distributions:liars_dice --config examples/liars-dice.yaml
algorithm: npcfr+
loss: exploitability
entropy: 0
width: 32
alpha: 24
hedge: 2
batch: 2
training_games: 512
warmup: 500
warmup_horizon: 2
horizon: 8
decay: 1500
epochs: 2000
learning_rate: 0.005
validation_games: 32
