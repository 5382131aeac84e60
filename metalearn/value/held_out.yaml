# The flops on which the search is measured (`evaluation`) and those on which its settings are chosen
# (`tuning`). The ranges and menus are model-written. Training draws its own from continuous families,
# and skips these boards in every suit. A big blind is 100 chips.
ranges:
  - &button "22+,A2s+,K3s+,Q5s+,J7s+,T7s+,97s+,86s+,75s+,65s,54s,A5o+,A4o:0.5,K9o+,Q9o+,J9o+,T9o"
  - &blind "99-22,A9s-A2s,KTs-K2s,QTs-Q2s,J9s-J4s,T8s-T6s,97s-95s,86s-85s,75s-74s,64s-63s,53s,43s,AJo-A3o,KJo-K8o,QJo-Q9o,JTo-J9o,T9o,T8o:0.5,98o,87o:0.6"
  - &early "77+,66:0.6,55:0.3,A4s+,KTs+,K9s:0.5,QTs+,JTs,T9s:0.5,AJo+,ATo:0.3,KQo"
  - &tight_blind "JJ-22,AQs-A2s,KQs-K6s,Q8s+,J8s+,T7s+,97s+,86s+,75s+,64s+,54s,AQo-ATo,KQo,KJo:0.5,QJo:0.4"
  - &middle "44+,A2s+,K8s+,Q9s+,J9s+,T9s,98s:0.5,87s:0.3,ATo+,KJo+,QJo:0.7"
  - &flat "TT-33,JJ:0.3,AQs:0.6,AJs-A9s,A5s:0.5,KTs+,QTs+,JTs,T9s,98s:0.7,87s:0.6,76s:0.4,65s:0.4,AQo:0.7,KQo:0.4"
  - &squeeze "99+,88:0.5,ATs+,A5s,A4s:0.7,KTs+,QTs+:0.8,JTs,T9s:0.5,76s:0.25,AQo+,AJo:0.6,KQo:0.7"
  - &polar "JJ+,TT:0.7,AQs+,AJs:0.5,A5s-A2s:0.6,KQs,K7s:0.4,J8s:0.4,T7s:0.4,86s:0.5,54s:0.6,AKo,AQo:0.7,A5o:0.3,KTo:0.2"
  - &caller "AA:0.2,QQ:0.4,JJ-44,AQs-A8s,A5s:0.8,K9s+,Q9s+,J9s+,T8s+,98s,87s,76s:0.8,65s:0.8,AQo,AJo:0.5,KQo:0.6"
  - &four "KK+,QQ:0.8,JJ:0.4,AKs,AQs:0.3,A5s:0.8,A4s:0.3,KTs:0.3,AKo,AQo:0.35,KQo:0.1"
  - &four_caller "AA:0.4,QQ:0.5,JJ-88,77:0.4,AKs:0.3,AQs-ATs,KJs+,QJs:0.5,JTs:0.7,T9s:0.4,65s:0.3,AKo:0.3,AQo:0.5"
  - &limper "AA:0.3,66-22,A6s-A2s:0.6,K8s-K2s,Q9s-Q2s,J8s-J3s,T8s-T4s,95s+,85s+,74s+,64s+,53s+,A7o-A2o:0.6,K9o-K5o,Q9o-Q7o,J8o+,T8o+,98o,87o,76o"
  - &checker "K6s-K2s,Q8s-Q2s,J7s-J2s,T7s-T2s,92s+,82s+,72s+,62s+,52s+,42s+,32s,A6o-A2o:0.5,K9o-K3o,Q9o-Q5o,J9o-J6o,T7o+,97o+,86o+,76o,65o"
  - &short_open "TT+,99-66:0.4,A7s+,K8s+,Q8s+,J8s+,T8s+,98s,A9o+,A8o-A5o:0.5,KTo+,QTo+,JTo"
  - &short_blind "K9s-K2s,Q2s+,J3s+,T5s+,95s+,85s+,74s+,64s+,54s,A5o-A2o:0.4,KTo-K5o,Q7o+,J8o+,T8o+,97o+,87o"
  - &tune_open "33+,A2s+,K7s+,Q9s+,J9s+,T8s+,98s,87s,76s:0.5,A9o+,KTo+,QJo"
  - &tune_blind "TT-22,AJs-A2s,KJs-K4s,Q6s+,J7s+,T7s+,96s+,86s+,75s+,65s,54s,AJo-A8o,KTo+,QTo+,JTo"
  - &tune_raise "TT+,AJs+,A5s-A4s,KJs+,QJs,T9s:0.5,87s:0.4,AQo+,KQo:0.5"
  - &tune_call "QQ-55,AQs-A9s,KTs+,QTs+,JTs,T9s,98s,87s,76s,AQo,AJo:0.3"
tuning:
  - {board: Js7s3d, oop: *tune_blind, ip: *tune_open, pot: 550, stack: 9750, chip: 1, raise_cap: 2, sizes: {flop: {bet: "33%,75%", raise: 60%}, turn: {bet: 75%, raise: a}, river: {bet: 75%, raise: a}}}
  - {board: Ad9d6h, oop: *tune_raise, ip: *tune_call, pot: 2000, stack: 9000, chip: 1, force_allin: 0.2, sizes: {flop: {bet: "33%,66%", raise: 50%}, turn: {bet: 60%, raise: a}, river: {bet: "50%,a", raise: a}}}
  - {board: Tc8c4c, oop: *tune_blind, ip: *tune_open, pot: 550, stack: 7000, chip: 1, force_allin: 0.2, rake: {rate: 0.05, cap: 200}, sizes: {flop: {bet: 40%, raise: 60%}, turn: {bet: 70%, raise: 60%}, river: {bet: 80%, raise: 60%}}}
  - {board: 6h6s3h, oop: *tune_call, ip: *tune_raise, pot: 2000, stack: 4000, chip: 1, sizes: {flop: {bet: "25%,60%", raise: a}, turn: {bet: "40%,a", raise: a}, river: {bet: "50%,a", raise: a}}}
  # Single-raised pots. The first two have exact trees of over 8 GB.
  - &button_pot {board: Qd8c3d, oop: *blind, ip: *button, pot: 550, stack: 9750, chip: 1, add_allin: 1.5, force_allin: 0.25, sizes: {flop: {bet: "30%,70%", raise: 55%}, turn: {bet: "60%,130%", raise: 55%}, river: {bet: "55%,140%", raise: 65%}}}
  - &deep_pot {board: Ah7d4c, oop: *tight_blind, ip: *middle, pot: 500, stack: 14775, chip: 1, force_allin: 0.15, sizes: {flop: {bet: "25%,80%", raise: 60%}, turn: {bet: "45%,110%", raise: 70%}, river: {bet: "40%,120%", raise: 80%}}}
  - &raked_pot {board: Th9h6c, oop: *middle, ip: *flat, pot: 650, stack: 9750, chip: 1, force_allin: 0.2, rake: {rate: 0.05, cap: 300}, sizes: {flop: {bet: 40%, raise: 3x}, turn: {bet: 72%, raise: 3x}, river: {bet: 72%, raise: a}}}
  - &early_pot {board: Jc6c2c, oop: *tight_blind, ip: *early, pot: 550, stack: 5750, chip: 1, allin_threshold: 0.67, sizes: {flop: {bet: "28%,66%", raise: 50%, oop: {bet: ""}}, turn: {bet: 66%, raise: 50%, donk: ""}, river: {bet: "45%,105%", raise: a}}}
  - &short_pot {board: 8s8d5h, oop: *short_blind, ip: *short_open, pot: 550, stack: 1800, chip: 1, sizes: {flop: {bet: 27%, raise: "45%,a"}, turn: {bet: e, raise: a}, river: {bet: "48%,a", raise: a}}}
  # Three-bet pots.
  - &squeezed_pot {board: Kc7h2d, oop: *squeeze, ip: *caller, pot: 2100, stack: 9000, chip: 1, force_allin: 0.2, sizes: {flop: {bet: "24%,62%", raise: 45%}, turn: {bet: "42%,85%", raise: a}, river: {bet: "58%,a", raise: a}}}
  - &polar_pot {board: 9d8s4s, oop: *polar, ip: *caller, pot: 2450, stack: 18800, chip: 1, add_allin: 1.2, rake: {rate: 0.045, cap: 200}, sizes: {flop: {bet: 52%, raise: 52%}, turn: {bet: 78%, raise: 52%}, river: {bet: "36%,88%", raise: a}}}
  - &paired_pot {board: AsAcTs, oop: *flat, ip: *polar, pot: 1650, stack: 5250, chip: 1, sizes: {flop: {bet: 22%, raise: "40%,a"}, turn: {bet: "32%,68%", raise: a}, river: {bet: "44%,a", raise: a}}}
  # Four-bet pots.
  - &four_bet_pot {board: Qh5h3h, oop: *four, ip: *four_caller, pot: 4700, stack: 7700, chip: 1, sizes: {flop: {bet: "18%,45%,a", raise: "35%,a"}, turn: {bet: "28%,a", raise: a}, river: {bet: "38%,a", raise: a}}}
  - &four_bet_raked_pot {board: Jd9c5s, oop: *four_caller, ip: *four, pot: 5200, stack: 17400, chip: 1, rake: {rate: 0.03, cap: 250}, sizes: {flop: {bet: "26%,56%", raise: "42%,a"}, turn: {bet: "34%,e", raise: a}, river: {bet: "46%,a", raise: a}}}
  # Limped pots.
  - &limped_pot {board: 7c5d2c, oop: *limper, ip: *checker, pot: 200, stack: 1100, chip: 1, sizes: {flop: {bet: 50%, raise: 65%}, turn: {bet: 82%, raise: a}, river: {bet: 92%, raise: a}}, force_allin: 0.3}
  - &limped_deep_pot {board: KdKs6d, oop: *checker, ip: *limper, pot: 200, stack: 3900, chip: 1, raise_cap: 1, sizes: {flop: {bet: 55%, raise: 85%}, turn: {bet: 76%, raise: 85%}, river: {bet: 115%, raise: 85%}}}
# The last twelve games again, on boards that were drawn evenly from the deck. The ninth was then made monotone.
evaluation:
  - {<<: *button_pot, board: JdTh2c}
  - {<<: *deep_pot, board: Qd9s8h}
  - {<<: *raked_pot, board: AhKs8c}
  - {<<: *early_pot, board: 9h5d3c}
  - {<<: *short_pot, board: Ah7s4d}
  - {<<: *squeezed_pot, board: 5d2h2d}
  - {<<: *polar_pot, board: Ks8c6d}
  - {<<: *paired_pot, board: Kc4h2h}
  - {<<: *four_bet_pot, board: Jh9h7h}
  - {<<: *four_bet_raked_pot, board: 6s6c5c}
  - {<<: *limped_pot, board: KhTd3h}
  - {<<: *limped_deep_pot, board: JhJc7c}
