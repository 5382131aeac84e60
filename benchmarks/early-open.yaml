# The big blind against an early open, 40 big blinds deep, with one size a street.
board: Ks9h5s
pot: 550
stack: 3750
chip: 1
oop: JJ-22,AQs-A2s,K6s+,Q8s+,J8s+,T7s+,96s+,86s+,75s+,64s+,54s,AQo-ATo,KJo+,QJo
ip: 55+,A3s+,K9s+,QTs+,JTs,T9s,AJo+,KQo
sizes:
  flop: {bet: 33%, raise: 60%}
  turn: {bet: 75%, raise: a}
  river: {bet: 75%, raise: a}
