# A small turn with a flush draw on the board.
board: Kh7h2c9s
pot: 100
stack: 300
chip: 1
oop: 99,77,55,KJs,QJs,JTs,T8s,A5s:0.5,AQo
ip: AA,QQ,AKs,KQs,AQs,QJs,98s
sizes:
  turn: {bet: 50%, raise: a}
  river: {bet: "75%,a", raise: a}
