# A river that can be solved on paper. OOP holds the best hand or the worst, IP the one between.
# At equilibrium AA always bets, QQ bluffs half the time and KK calls half the time: EVs 75 and 25.
board: 2c2d2h3c3d
pot: 100
stack: 100
oop: AA,QQ
ip: KK
sizes:
  river:
    oop: {bet: a}
