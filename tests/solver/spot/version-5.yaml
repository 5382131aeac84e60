version: 5
board: AsKd7c2h
pot: 100
stack: 2000
sizes: {bet: 50%, raise: 3x, raise_after_raise: a}
