version: 1
seats: 4
stack: 30
stacks: {BTN: 22.5, BB: 14}
blinds: [0.4, 1]
ante: 0.1
bb_ante: 1
straddle: 2
sizes:
  open: [4.5, a]
  3bet: 2.8x
  4bet: a
  per_caller: 1.5
  SB: {open: 3x}
limps: [SB]
max_players: 3
allin_threshold: 0.6
icm: {payouts: [50, 30, 20], others: 2x40, bounties: {BTN: 5}}
locks:
  - line: BTN
    ranges: {raise: "QQ+,AK,A5s:0.5", allin: "JJ-77,AQ"}
  - {line: BTN allin/BB, hands: KK+, strategy: call}
