# The spots on which `meta` is measured, fixed before any training. The ranges and menus are
# model-written. Training draws its own from continuous families, and skips these boards.
ranges:
  - &button "22+,A2s+,K2s+,Q3s+,J5s+,T6s+,96s+,85s+,75s+,64s+,54s,A3o+,K8o+,Q9o+,J9o+,T8o+,98o:0.6,K7o:0.4"
  - &blind "99-22,TT:0.2,ATs-A2s,KTs-K2s,QTs-Q2s,J9s-J3s,T8s-T5s,97s-95s,86s-84s,75s-74s,64s-63s,53s-52s,43s,AJo-A4o,KJo-K7o,QJo-Q8o,JTo-J8o,T9o-T8o,98o,87o:0.7,76o:0.4"
  - &early "66+,55:0.5,A3s+,K9s+,QTs+,JTs,T9s:0.7,65s:0.3,AJo+,ATo:0.4,KQo,KJo:0.3"
  - &cutoff "33+,A2s+,K5s+,Q8s+,J8s+,T8s+,97s+,87s,76s:0.6,65s:0.6,A8o+,A5o:0.5,KTo+,QTo+,JTo:0.8"
  - &flat "JJ:0.4,TT-44,33:0.5,AQs:0.5,AJs-A8s,A5s:0.4,KQs-KTs,QJs-QTs,JTs,T9s,98s:0.6,87s:0.5,76s:0.5,AQo:0.6,KQo:0.3"
  - &threebet "TT+,99:0.6,AJs+,ATs:0.7,A5s-A3s:0.8,KJs+,K9s:0.3,QJs:0.6,J9s:0.4,T8s:0.5,87s:0.4,65s:0.4,AQo+,AJo:0.45,KQo:0.55"
  - &defend "AA:0.15,QQ:0.5,JJ-55,AKs:0.2,AQs-A9s,A5s,KQs-K9s,QJs-QTs,JTs,T9s,98s,87s:0.7,76s:0.7,54s:0.5,AQo:0.8,AJo:0.25,KQo:0.4"
  - &fourbet "QQ+,JJ:0.5,AKs,AQs:0.4,A5s:0.7,KJs:0.2,AKo,AQo:0.2"
  - &limp "77-22,A7s-A2s:0.5,K2s+:0.6,Q2s+,J2s+,T2s+,92s+,82s+,72s+,62s+,52s+,42s+,32s,A8o-A2o,K2o+:0.8,Q4o+,J6o+,T6o+,96o+,86o+,75o+,65o,54o"
  - &ragged "AA:0.03,KK:0.9,TT:0.12,77,44:0.008,AKo:0.05,AJs,A7o:0.6,A2s:0.02,KQs:0.3,KTo:0.004,Q9s,J8o:0.25,JTs:0.07,97s:0.8,86o:0.015,65s,53s:0.4"
menus:
  - &one {river: {bet: "65%", raise: a}}
  - &two {river: {bet: "35%,90%", raise: "55%,a"}}
  - &three {river: {bet: "25%,60%,130%,a", raise: "3x,a"}}
  - &over {river: {bet: "80%,200%,a", raise: a}}
  - &block {river: {oop: {bet: "15%,55%,a", raise: "70%,a"}, ip: {bet: "45%,110%,a", raise: "40%,a"}}}
  - &five {river: {bet: "10%,30%,55%,85%,160%", raise: "65%,a"}}
  - &small_turn {turn: {bet: "55%", raise: a}, river: {bet: "65%", raise: a}}
  - &wide_turn {turn: {bet: "35%,95%", raise: "55%"}, river: {bet: "45%,a", raise: a}}
  - &geometric_turn {turn: {bet: e, raise: a}, river: {bet: "30%,a", raise: "65%", donk: ""}}
  - &small_flop {flop: {bet: "30%", raise: a}, turn: {bet: "65%", raise: a}, river: {bet: a}}
  - &geometric_flop {flop: {bet: e, raise: a}, turn: {bet: e, raise: a}, river: {bet: "55%", raise: a}}
spots:
  - {board: 6h8cTs5hJc, oop: *blind, ip: *button, pot: 60, stack: 392, chip: 1, sizes: *one}
  - {board: Jh4hTh2dKh, oop: *blind, ip: *early, pot: 60, stack: 263, chip: 1, sizes: *two}
  - {board: 4sKs9hTsAh, oop: *blind, ip: *cutoff, pot: 140, stack: 433, chip: 1, sizes: *three}
  - {board: 9s3c5s3sKh, oop: *early, ip: *flat, pot: 140, stack: 335, chip: 1, sizes: *over}
  - {board: 5hAh4c2d2h, oop: *threebet, ip: *defend, pot: 140, stack: 342, chip: 1, sizes: *block}
  - {board: 5c2sQhKc4c, oop: *limp, ip: *button, pot: 60, stack: 343, chip: 1, sizes: *five}
  - {board: 7s6c5c7c4d, oop: *fourbet, ip: *defend, pot: 60, stack: 66, chip: 1, sizes: *one}
  - {board: Ts9cKh5sAd, oop: *cutoff, ip: *flat, pot: 60, stack: 150, chip: 1, sizes: *two}
  - {board: 3s6s4sAh9d, oop: *ragged, ip: *cutoff, pot: 60, stack: 110, chip: 1, sizes: *three}
  - {board: 2d5h8s4cTd, oop: *flat, ip: *threebet, pot: 480, stack: 474, chip: 1, sizes: *over}
  - {board: Th4h7h3hJc, oop: *blind, ip: *button, pot: 480, stack: 2371, chip: 1, sizes: *five}
  - {board: 5s5cKh2d7s, oop: *blind, ip: *early, pot: 140, stack: 452, chip: 1, sizes: *one}
  - {board: 3hTs4sQdAc, oop: *blind, ip: *cutoff, pot: 480, stack: 903, chip: 1, sizes: *two}
  - {board: Ac6s9cAd5s, oop: *early, ip: *flat, pot: 60, stack: 196, chip: 1, sizes: *three}
  - {board: Kc9hKh8sQh, oop: *threebet, ip: *defend, pot: 250, stack: 312, chip: 1, sizes: *over}
  - {board: QsThKcJs9c, oop: *limp, ip: *button, pot: 60, stack: 499, chip: 1, sizes: *block}
  - {board: 9hTh9c3d3c, oop: *fourbet, ip: *defend, pot: 250, stack: 169, chip: 1, sizes: *five}
  - {board: 3sKcJd9d3c, oop: *cutoff, ip: *flat, pot: 140, stack: 355, chip: 1, sizes: *one}
  - {board: 4cKhKsAh5c, oop: *ragged, ip: *cutoff, pot: 60, stack: 82, chip: 1, sizes: *two}
  - {board: Jd5d8s6c7d, oop: *flat, ip: *threebet, pot: 60, stack: 68, chip: 1, sizes: *three}
  - {board: 8sKc2dJc2c, oop: *blind, ip: *button, pot: 480, stack: 3375, chip: 1, sizes: *block}
  - {board: 6c6h4c8h3h, oop: *blind, ip: *early, pot: 250, stack: 1092, chip: 1, sizes: *five}
  - {board: Jh9h2cJsAh, oop: *blind, ip: *cutoff, pot: 60, stack: 167, chip: 1, sizes: *one}
  - {board: Js3d4c8h5s, oop: *early, ip: *flat, pot: 250, stack: 888, chip: 1, sizes: *two}
  - {board: AhTc2hJs5d, oop: *threebet, ip: *defend, pot: 250, stack: 612, chip: 1, sizes: *three}
  - {board: 6s3dTd9s5d, oop: *limp, ip: *button, pot: 250, stack: 1093, chip: 1, sizes: *over}
  - {board: 3d7cAh6c2d, oop: *fourbet, ip: *defend, pot: 60, stack: 23, chip: 1, sizes: *block}
  - {board: Kh3d6s9dJh, oop: *cutoff, ip: *flat, pot: 60, stack: 155, chip: 1, sizes: *five}
  - {board: KsQs3s8cQc, oop: *ragged, ip: *cutoff, pot: 60, stack: 106, chip: 1, sizes: *one}
  - {board: Jh3dQh2sKh, oop: *flat, ip: *threebet, pot: 140, stack: 101, chip: 1, sizes: *two}
  - {board: 4h5d7s3cJs, oop: *blind, ip: *button, pot: 140, stack: 1110, chip: 1, sizes: *over}
  - {board: 8dAcJd4s6s, oop: *blind, ip: *early, pot: 60, stack: 293, chip: 1, sizes: *block}
  - {board: 6sJd9s8s4s, oop: *blind, ip: *cutoff, pot: 60, stack: 237, chip: 1, sizes: *five}
  - {board: 9d3dJs2c3h, oop: *early, ip: *flat, pot: 250, stack: 654, chip: 1, sizes: *one}
  # Raked
  - {board: 3sKc5hAdJh, oop: *blind, ip: *button, pot: 480, stack: 2160, chip: 1, sizes: *two, rake: {rate: 0.045, cap: 18}}
  - {board: Jh5hJsAd5d, oop: *early, ip: *flat, pot: 60, stack: 150, chip: 1, sizes: *two, rake: {rate: 0.045, cap: 18}}
  - {board: 3dKd8sAs4d, oop: *threebet, ip: *defend, pot: 480, stack: 600, chip: 1, sizes: *three, rake: {rate: 0.045, cap: 18}}
  # Tiny
  - {board: 6s3c5sQd9h, oop: "KK,54s", ip: "JJ,TT", pot: 480, stack: 960, chip: 1, sizes: *two}
  - {board: QdKcJc6c3s, oop: "AcQc,7h6h,9d9c", ip: "KsJs,8c8d,AdTd,3s3h", pot: 140, stack: 560, chip: 1, sizes: *three}
  # Lopsided
  - {board: AdKhAh7dJc, oop: *limp, ip: "QQ+", pot: 250, stack: 750, chip: 1, sizes: *two}
  - {board: Ks4cTd7c4d, oop: "AKs", ip: *button, pot: 250, stack: 1250, chip: 1, sizes: *three}
  - {board: 5h6s4cJd7s, oop: *fourbet, ip: *limp, pot: 480, stack: 9600, chip: 1, sizes: *over}
  # Turns
  - {board: Jc5dAsKc, oop: *blind, ip: *button, pot: 140, stack: 898, chip: 1, sizes: *small_turn}
  - {board: 4s8hAs4d, oop: *blind, ip: *early, pot: 250, stack: 1480, chip: 1, sizes: *wide_turn}
  - {board: 4h6sJhTc, oop: *blind, ip: *cutoff, pot: 480, stack: 1889, chip: 1, sizes: *geometric_turn}
  - {board: Qd9s5d9d, oop: *early, ip: *flat, pot: 60, stack: 244, chip: 1, sizes: *small_turn}
  - {board: 5h8d6h6s, oop: *threebet, ip: *defend, pot: 480, stack: 690, chip: 1, sizes: *wide_turn}
  - {board: 7s9s6d9c, oop: *limp, ip: *button, pot: 480, stack: 3399, chip: 1, sizes: *geometric_turn}
  - {board: KdQcJd3c, oop: *fourbet, ip: *defend, pot: 250, stack: 136, chip: 1, sizes: *small_turn}
  - {board: 9d7c9s2c, oop: *cutoff, ip: *flat, pot: 140, stack: 428, chip: 1, sizes: *wide_turn, rake: {rate: 0.045, cap: 18}}
  - {board: 8s3h6c4d, oop: *ragged, ip: *cutoff, pot: 60, stack: 158, chip: 1, sizes: *geometric_turn}
  - {board: 4hTh4s2d, oop: *flat, ip: *threebet, pot: 480, stack: 587, chip: 1, sizes: *small_turn}
  # Flops
  - {board: Qh9sKs, oop: *threebet, ip: *defend, pot: 60, stack: 150, chip: 1, sizes: *small_flop}
  - {board: 8sKc2c, oop: *fourbet, ip: *defend, pot: 480, stack: 720, chip: 1, sizes: *geometric_flop}
  - {board: Qh4h2h, oop: *early, ip: *flat, pot: 140, stack: 560, chip: 1, sizes: *small_flop}
