# Common confrontations, 100 big blinds deep, in big blinds and without rake or antes.
# The ranges are model-written approximations of sound play. No preflop solver made them.

menus:
  single-raised: &single-raised
    chip: 0.1
    force_allin: 0.2
    raise_cap: 2
    sizes:
      flop: {bet: "33%,75%", raise: 50%}
      turn: {bet: 75%, raise: 60%}
      river: {bet: "50%,125%", raise: a}
  three-bet: &three-bet
    chip: 0.1
    force_allin: 0.2
    sizes:
      flop: {bet: "33%,66%", raise: 50%}
      turn: {bet: 66%, raise: a}
      river: {bet: "50%,a", raise: a}
  four-bet: &four-bet
    chip: 0.1
    force_allin: 0.2
    sizes:
      flop: {bet: "25%,50%", raise: "35%,a"}
      turn: {bet: "33%,a", raise: a}
      river: {bet: "50%,a", raise: a}

spots:
  btn-vs-bb:
    group: Single-raised pots
    seats: [BB, BTN]
    story: The button opens to 2.5 and the big blind calls.
    spot:
      <<: *single-raised
      board: Ks9h5s
      pot: 5.5
      stack: 97.5
      oop: 88-22,99:0.5,A9s-A6s,A5s-A4s:0.25,A3s-A2s,ATs:0.5,KJs-KTs:0.5,K9s-K2s,QJs-QTs:0.5,Q9s-Q2s,JTs-J9s:0.5,J8s-J3s,T9s-T8s:0.5,T7s-T5s,98s:0.5,97s-95s,87s:0.5,86s-85s,76s:0.5,75s-74s,65s:0.5,64s-63s,54s:0.5,53s-52s,43s,AJo:0.75,ATo-A4o,A3o:0.5,KQo:0.5,KJo-K8o,K7o:0.5,QJo-Q9o,Q8o:0.5,JTo-J9o,J8o:0.5,T9o-T8o,98o,87o:0.5,76o:0.5
      ip: 22+,A2s+,K2s+,Q3s+,J5s+,T6s+,96s+,86s+,75s+,65s,54s,A4o+,A3o:0.5,K9o+,K8o:0.5,Q9o+,J9o+,T9o,T8o:0.5,98o:0.5
  co-vs-bb:
    group: Single-raised pots
    seats: [BB, CO]
    story: The cutoff opens to 2.5 and the big blind calls.
    spot:
      <<: *single-raised
      board: Qh8d4c
      pot: 5.5
      stack: 97.5
      oop: 99-22,TT:0.5,AJs-ATs:0.5,A9s-A6s,A5s-A4s:0.5,A3s-A2s,KJs-KTs:0.5,K9s-K2s,QJs-QTs:0.5,Q9s-Q4s,JTs:0.5,J9s-J7s,T9s:0.5,T8s-T7s,98s-96s,87s-85s,76s:0.5,75s-74s,65s:0.5,64s-63s,54s:0.5,53s,43s,AQo:0.5,AJo-A8o,A5o,KQo:0.75,KJo-KTo,K9o:0.5,QJo-QTo,JTo,T9o,98o:0.25
      ip: 44+,33-22:0.5,A2s+,K4s+,Q7s+,Q6s:0.5,J8s+,J7s:0.5,T8s+,97s+,87s,76s:0.75,65s:0.5,54s:0.5,A8o+,A5o:0.5,KTo+,QTo+,JTo
  utg-vs-bb:
    group: Single-raised pots
    seats: [BB, UTG]
    story: The first of six players opens to 2.5 and the big blind calls.
    spot:
      <<: *single-raised
      board: Ad7c2h
      pot: 5.5
      stack: 97.5
      oop: JJ-22,QQ:0.25,AQs:0.5,AJs-A6s,A5s-A4s:0.5,A3s-A2s,KQs-KJs:0.5,KTs-K5s,K4s-K2s:0.5,QJs:0.5,QTs-Q8s,JTs-J8s,T9s-T7s,98s-96s,87s-85s,76s-75s,65s:0.5,64s,54s:0.5,53s,43s,AKo:0.25,AQo-ATo,KQo-KJo,KTo:0.5,QJo,QTo:0.5,JTo:0.5
      ip: 66+,55:0.5,44-22:0.25,A3s+,A2s:0.5,K8s+,K7s-K6s:0.5,Q9s+,JTs,J9s:0.5,T9s,98s:0.25,87s:0.25,76s:0.25,65s:0.25,ATo+,KJo+,KTo:0.25,QJo:0.5
  sb-vs-bb:
    group: Single-raised pots
    seats: [SB, BB]
    story: The small blind opens to 3 and the big blind calls.
    spot:
      <<: *single-raised
      board: Jc8c3d
      pot: 6
      stack: 97
      oop: 22+,A2s+,K2s+,Q2s+,J4s+,T6s+,96s+,85s+,75s+,64s+,54s,53s:0.5,A3o+,K8o+,K7o:0.5,Q9o+,J9o+,T9o,T8o:0.5,98o:0.5
      ip: 77-22,88:0.5,A9s-A6s,A5s-A4s:0.25,A3s-A2s,KTs:0.5,K9s-K2s,QJs-QTs:0.5,Q9s-Q2s,JTs:0.5,J9s-J2s,T9s:0.5,T8s-T3s,98s-95s,87s:0.5,86s-84s,76s:0.5,75s-74s,65s:0.5,64s-63s,54s:0.5,53s-52s,43s,ATo-A4o,A3o-A2o:0.5,KQo:0.5,KJo-K7o,K6o:0.5,QJo-Q8o,JTo-J8o,T9o-T8o,98o,87o,76o:0.5
  btn-vs-co:
    group: Single-raised pots
    seats: [CO, BTN]
    story: The cutoff opens to 2.5 and the button calls.
    spot:
      <<: *single-raised
      board: Th7h6c
      pot: 6.5
      stack: 97.5
      oop: 44+,33-22:0.5,A2s+,K4s+,Q7s+,Q6s:0.5,J8s+,J7s:0.5,T8s+,97s+,87s,76s:0.75,65s:0.5,54s:0.5,A8o+,A5o:0.5,KTo+,QTo+,JTo
      ip: JJ:0.25,TT:0.5,99-55:0.75,44-22:0.5,AQs:0.25,AJs-A8s:0.5,A5s-A4s:0.25,KQs-KTs:0.5,QJs-QTs:0.5,JTs:0.75,T9s:0.5,98s:0.5,87s:0.5,76s:0.5,65s:0.5,AQo:0.5,AJo:0.25,KQo:0.25
  heads-up:
    group: Single-raised pots
    seats: [BB, SB]
    story: The small blind opens to 2.5 and the big blind calls.
    spot:
      <<: *single-raised
      board: 9d6s2d
      pot: 5
      stack: 97.5
      oop: 55-22,77-66:0.5,A8s-A6s,A5s-A4s:0.5,A3s-A2s,K9s:0.5,K8s-K2s,Q9s:0.5,Q8s-Q2s,J8s:0.5,J7s-J2s,T7s:0.5,T6s-T2s,97s:0.5,96s-92s,86s:0.5,85s-82s,75s-72s,64s-62s,54s:0.25,53s-52s,43s-42s,32s,ATo:0.5,A9o-A2o,KJo:0.5,KTo-K4o,K3o-K2o:0.5,QJo-Q5o,Q4o:0.5,JTo-J7o,J6o:0.5,T9o-T7o,T6o:0.5,98o-97o,96o:0.5,87o-86o,76o,75o:0.5,65o,54o
      ip: 22+,A2s+,K2s+,Q2s+,J2s+,T2s+,92s+,82s+,72s+,62s+,52s+,42s+,32s,A2o+,K2o+,Q2o+,J4o+,J3o:0.5,T5o+,T4o:0.5,96o+,95o:0.5,85o+,75o+,74o:0.5,64o+,54o,53o:0.5

  sb-vs-btn-3bet:
    group: 3-bet and 4-bet pots
    seats: [SB, BTN]
    story: The button opens, and calls the small blind's raise to 11.
    spot:
      <<: *three-bet
      board: Qs7d4s
      pot: 23
      stack: 89
      oop: 77+,66-55:0.5,A7s+,A5s-A4s,A3s:0.5,K9s+,Q9s+,JTs,J9s:0.5,T9s,T8s:0.5,76s:0.25,65s:0.25,AJo+,ATo:0.5,KQo,KJo:0.5
      ip: AA:0.25,JJ:0.5,TT-55,44-22:0.5,AQs-A8s,A7s:0.5,A5s-A4s,KQs-K9s,QJs-QTs,Q9s:0.5,JTs,J9s:0.5,T9s,T8s:0.5,98s,87s,76s,65s,54s:0.5,AQo:0.75,AJo:0.5,KQo:0.75
  bb-vs-btn-3bet:
    group: 3-bet and 4-bet pots
    seats: [BB, BTN]
    story: The button opens, and calls the big blind's raise to 12.
    spot:
      <<: *three-bet
      board: Td7d3s
      pot: 24.5
      stack: 88
      oop: TT+,99:0.5,AJs+,ATs:0.5,A5s-A4s:0.75,KQs,KJs-KTs:0.5,QJs-QTs:0.5,JTs-J9s:0.5,T9s-T8s:0.5,98s:0.5,87s:0.5,76s:0.5,65s:0.5,54s:0.5,AQo+,AJo:0.25,KQo:0.5
      ip: AA:0.25,JJ:0.5,TT-55,44-22:0.5,AQs-A8s,A5s-A4s,KQs-KTs,K9s:0.5,QJs-QTs,JTs,J9s:0.5,T9s,98s:0.75,87s:0.75,76s,65s,54s:0.5,AQo:0.75,AJo:0.5,KQo:0.5
  btn-vs-co-3bet:
    group: 3-bet and 4-bet pots
    seats: [CO, BTN]
    story: The cutoff opens, and calls the button's raise to 7.5.
    spot:
      <<: *three-bet
      board: Kd8s3h
      pot: 16.5
      stack: 92.5
      oop: JJ:0.5,TT-66,55-44:0.5,AQs-ATs,A9s:0.5,A5s:0.5,KQs-KTs,QJs,QTs:0.5,JTs,T9s:0.75,98s:0.5,87s:0.5,76s:0.5,65s:0.5,54s:0.5,AQo:0.5,KQo:0.25
      ip: QQ+,JJ:0.75,TT:0.5,99-77:0.25,AKs,AQs:0.75,AJs-A7s:0.5,A5s-A4s:0.75,A3s:0.5,KQs-K9s:0.5,QJs-QTs:0.5,JTs:0.25,T9s:0.25,76s:0.25,65s:0.25,AKo,AQo-AJo:0.5,ATo:0.25,KQo:0.5,KJo:0.25
  bb-vs-sb-3bet:
    group: 3-bet and 4-bet pots
    seats: [SB, BB]
    story: The small blind opens to 3, and calls a raise to 9.
    spot:
      <<: *three-bet
      board: Ah9c6c
      pot: 18
      stack: 91
      oop: TT:0.5,99-44,33-22:0.5,AQs:0.5,AJs-A7s,A5s-A4s,KQs-K9s,K8s:0.5,QJs-Q9s,JTs-J9s,T9s-T8s,98s,87s:0.75,76s:0.5,65s:0.5,AQo:0.25,AJo:0.75,ATo:0.5,KQo,KJo:0.5
      ip: 99+,88:0.5,ATs+,A5s-A4s:0.75,KJs+,KTs:0.5,QJs-QTs:0.5,JTs:0.5,T9s:0.5,87s:0.5,76s:0.5,65s:0.5,54s:0.5,AJo+,A3o-A2o:0.5,KQo:0.5,K6o-K5o:0.25,Q7o:0.25,J7o:0.25,T7o:0.25
  heads-up-3bet:
    group: 3-bet and 4-bet pots
    seats: [BB, SB]
    story: The small blind opens, and calls a raise to 10.
    spot:
      <<: *three-bet
      board: Js8h2s
      pot: 20
      stack: 90
      oop: 88+,77-66:0.5,A9s+,A5s-A4s:0.5,KTs+,K9s:0.5,QTs+,Q9s:0.5,J9s+,J8s:0.5,T8s+,T7s:0.5,98s,97s:0.5,87s,86s:0.5,76s,65s,54s:0.75,AJo+,ATo:0.5,KQo,KJo:0.5
      ip: AA:0.25,TT:0.5,99-22,AJs-A2s,KQs-K4s,QJs-Q6s,JTs-J7s,T9s-T7s,98s-96s,87s-86s,76s-75s,65s-64s,54s,AQo:0.5,AJo-A9o,A8o:0.5,KQo-KTo,QJo,QTo:0.5,JTo:0.75
  btn-vs-sb-4bet:
    group: 3-bet and 4-bet pots
    seats: [SB, BTN]
    story: The small blind raises the button's open, and calls a 4-bet to 24.
    spot:
      <<: *four-bet
      board: Jh6s3d
      pot: 49
      stack: 76
      oop: AA:0.5,JJ-TT:0.5,99-88,77:0.5,AQs-ATs,A5s:0.5,KQs-KJs,KTs:0.5,QJs:0.5,JTs:0.75,T9s:0.5,76s:0.25,65s:0.25,AQo:0.5
      ip: AA:0.75,KK-QQ,JJ:0.5,AKs,A7s:0.25,A3s:0.25,K9s:0.25,AKo,AQo:0.25,AJo:0.5,ATo:0.25,KQo:0.25
