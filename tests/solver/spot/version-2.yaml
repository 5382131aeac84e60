version: 2
board: QsJh2h7c
pot: 180
stack: 910
chip: 1
oop: 88+,A5s-A2s:0.5
ip: QQ-22,AQo:0.75
sizes:
  turn: {bet: "33%,e", raise: "2.5xr,2g75%", 3bet: a300%}
  river:
    oop: {bet: "70%,a", raise: 100c, donk: ""}
rake: {rate: 0.05, cap: 30}
locks:
  - {line: bet 59, hands: "QQ,AhQd", strategy: {fold: 0.75, call: 0.25}}
raise_cap: {turn: 3, river: 1}
cap_mode: allin
add_allin: 1.5
force_allin: 0.15
allin_threshold: 0.67
merge_sizes: 0.1
short_raises: keep
rounding: even
add_lines: [bet 100]
remove_lines: [check/bet 59]
