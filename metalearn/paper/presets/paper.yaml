# The settings that the paper states. It gives no learning rate and no weight for the entropy.
epochs: 256
horizon: 32
loss: self_play
encoding: paper
hands: 1081
warmup: 0
decay: 256
learning_rate: 0.006
# The first point of its grid; --grid tries them all.
width: 64
batch: 4
alpha: 1
checkpoint_every: 1
validate_every: 16
