# Common games. The sizes are usual ones, written by a model; no solver chose them.

shared:
  cash: &cash
    stack: 100
    sizes:
      open: 2.5
      3bet: 8.5
      4bet: 2.3x
      5bet: a
      per_caller: 2
      SB: {open: 3, 3bet: 11}
      BB: {3bet: 11}
  heads-up: &heads-up
    seats: 2
    stack: 100
    limps: [SB]
    sizes: {open: 2.5, 3bet: 4x, 4bet: 2.3x, 5bet: a, BB: {open: 4}}
  rake: &rake {rate: 0.05, cap: 0.6}
  push-or-fold: &push-or-fold
    stack: 10
    bb_ante: 1
    sizes: {open: a}
  short: &short
    stack: 20
    bb_ante: 1
    limps: [SB]
    sizes: {open: [2, a], 3bet: a, SB: {open: [3, a]}, BB: {open: [3, a]}}
  middling: &middling
    stack: 40
    bb_ante: 1
    limps: [SB]
    sizes:
      open: 2.2
      3bet: 3x
      4bet: a
      per_caller: 1.5
      SB: {open: 3.5, 3bet: 4x}
      BB: {open: 3.5, 3bet: 4x}

tables:
  hu-100bb: {<<: *heads-up}
  hu-100bb-rake: {<<: *heads-up, rake: *rake}
  3max-100bb: {<<: *cash, seats: 3}
  3max-100bb-rake: {<<: *cash, seats: 3, rake: *rake}
  6max-100bb: {<<: *cash, seats: 6}
  6max-100bb-rake: {<<: *cash, seats: 6, rake: *rake}
  9max-100bb: {<<: *cash, seats: 9}
  9max-100bb-rake: {<<: *cash, seats: 9, rake: *rake}
  hu-10bb-ante: {<<: *push-or-fold, seats: 2}
  hu-20bb-ante: {<<: *short, seats: 2}
  hu-40bb-ante: {<<: *middling, seats: 2, sizes: {open: 2.2, 3bet: 3.5x, 4bet: a, BB: {open: 3.5}}}
  3max-10bb-ante: {<<: *push-or-fold, seats: 3}
  3max-20bb-ante: {<<: *short, seats: 3}
  3max-40bb-ante: {<<: *middling, seats: 3}
  6max-10bb-ante: {<<: *push-or-fold, seats: 6}
  6max-20bb-ante: {<<: *short, seats: 6}
  6max-40bb-ante: {<<: *middling, seats: 6}
  9max-10bb-ante: {<<: *push-or-fold, seats: 9}
  9max-20bb-ante: {<<: *short, seats: 9}
  9max-40bb-ante: {<<: *middling, seats: 9}
