# The spots of benchmarks/resolving.py. Each has one menu for both players and streets, and the sizes
# that only the opponent may use. Settings were chosen on the tuning set alone.
ranges:
  - &caller 22-TT,A2s-AJs,K8s-KJs,Q9s+,J9s+,T8s+,97s+,86s+,75s+,65s,54s,ATo-AJo,KJo+,QJo
  - &opener 55+,A2s+,K9s+,Q9s+,J9s+,T9s,98s,87s,76s,ATo+,KJo+
  - &three_bettor TT+,AJs+,KQs,A5s,A4s,76s,65s,AQo+
  - &defender 66-QQ,ATs-AQs,KJs+,QJs,JTs,T9s,98s,AQo
menus:
  - &pot {bet: "100%,a", raise: a}
  - &half {bet: "50%,a", raise: a}
  - &small {bet: "33%,a", raise: "100%,a"}
  - &two {bet: "33%,100%,a", raise: "100%,a"}
  - &usual {bet: "50%,100%,a", raise: "60%,a"}
tuning:
  - {spot: {board: Ks9h5s2d7c, oop: *caller, ip: *opener, pot: 100, stack: 500, sizes: *half}, lacking: {bet: "90%,200%"}}
  - {spot: {board: Jh8h3c3dQh, oop: *three_bettor, ip: *defender, pot: 100, stack: 250, sizes: *two}, lacking: {bet: "60%,150%", raise: 50%}}
  - {spot: {board: 7d6d4sTcAc, oop: *opener, ip: *caller, pot: 100, stack: 900, sizes: *usual}, lacking: {bet: "75%,250%", raise: 120%}}
  - {spot: {board: Ad9c8c4h4s, oop: *defender, ip: *three_bettor, pot: 100, stack: 400, sizes: *pot}, lacking: {bet: "40%,180%"}}
  - {spot: {board: Qc7s4c2h, oop: *three_bettor, ip: *defender, pot: 100, stack: 300, sizes: *half}, lacking: {bet: 110%}}
evaluation:
  - {spot: {board: AsKd7c2h9s, oop: *caller, ip: *opener, pot: 100, stack: 400, sizes: *pot}, lacking: {bet: "50%,200%"}}
  - {spot: {board: Th9h6c2s2d, oop: *caller, ip: *opener, pot: 100, stack: 800, sizes: *usual}, lacking: {bet: "75%,200%", raise: 120%}}
  - {spot: {board: Qd8c3dKh5d, oop: *opener, ip: *caller, pot: 100, stack: 600, sizes: *small}, lacking: {bet: "66%,150%", raise: 50%}}
  - {spot: {board: 8s8d5hJc4c, oop: *three_bettor, ip: *defender, pot: 100, stack: 200, sizes: *half}, lacking: {bet: "25%,100%"}}
  - {spot: {board: Kc7h2d6sQs, oop: *defender, ip: *three_bettor, pot: 100, stack: 300, sizes: *two}, lacking: {bet: "60%,170%", raise: 50%}}
  - {spot: {board: 9c6d5hAh3s, oop: *caller, ip: *opener, pot: 100, stack: 1000, sizes: *two}, lacking: {bet: "66%,300%", raise: 200%}}
  - {spot: {board: Kh7h2c9s, oop: *caller, ip: *opener, pot: 100, stack: 400, sizes: *half}, lacking: {bet: 120%}}
  - {spot: {board: Jd9c5s5h, oop: *three_bettor, ip: *defender, pot: 100, stack: 250, sizes: *half}, lacking: {bet: 100%}}
  - {spot: {board: AcTs6s3d, oop: *defender, ip: *three_bettor, pot: 100, stack: 350, sizes: *pot}, lacking: {bet: "50%,180%"}}
  - {spot: {board: 7c5d2cQh, oop: *opener, ip: *caller, pot: 100, stack: 500, sizes: *pot}, lacking: {bet: 200%}}
  - {spot: {board: Qh5h3hTd, oop: *caller, ip: *opener, pot: 100, stack: 300, sizes: *small}, lacking: {bet: 75%}}
  - {spot: {board: 8d7s4cKs, oop: *three_bettor, ip: *defender, pot: 100, stack: 200, sizes: *small}, lacking: {bet: 80%}}
