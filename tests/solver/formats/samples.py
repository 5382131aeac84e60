"""A small file of each format, and ways to look at what is read from one."""

from solver.betting import build_tree
from solver.betting.lines import walk
from solver.errors import warnings_in
from solver.poker.cards import COMBO_NAMES

TEXAS = """set_pot 50
set_effective_stack 200
set_board Ks,8d,5d,3c
set_range_ip AA,KK:0.5
set_range_oop QQ,AKs:0.25
set_bet_sizes oop,turn,bet,25,50
set_bet_sizes oop,turn,raise,60
set_bet_sizes oop,turn,allin
set_bet_sizes ip,turn,bet,50
set_bet_sizes ip,turn,raise,10,60
set_bet_sizes oop,river,bet,50
set_bet_sizes ip,river,bet,
set_allin_threshold 0.6
build_tree
set_thread_num 2
set_accuracy 0.5
set_max_iteration 200
set_use_isomorphism 0
start_solve
dump_result result.json
"""
TEXAS_GUI = "set_raise_limit 3\n" + TEXAS

PIO = """#Type#NoLimit
#Range0#QQ,AKs:0.25
#Range1#AA,KK:0.5
#Board#Ks 8d 5d 3c
#Pot#40
#EffectiveStacks#230
#AllinThreshold#67
#AddAllinOnlyIfLessThanThisTimesThePot#300
#CapEnabled#False
#Cap#3
#TurnConfig.BetSize#30 60
#TurnConfig.RaiseSize#40
#TurnConfig.AddAllin#True
#TurnConfigIP.BetSize#20c
#TurnConfigIP.RaiseSize#3x
#TurnConfigIP.Dont3bet#True
#RiverConfig.BetSize#65
#RiverConfig.AddAllin#True
#RiverConfigIP.BetSize#a
#Rake.Enabled#True
#Rake.Fraction#0.05
#Rake.Cap#3
"""

PIO_SCRIPT = f"""set_range OOP {" ".join("0.5" if n[::2] == "QQ" else "0" for n in COMBO_NAMES)}
set_range IP {"1 " * 1326}
set_board Ks8d5d3c
set_eff_stack 100
set_pot 0 0 40
clear_lines
add_line 20 60 100
add_line 0 20 20 50
add_line 0 0 0 30
remove_line 20 60 20
build_tree
set_accuracy 0.1
go 50 steps
dump_tree out.cfr
"""


def libratus_reach(weights):
    cards = [rank + suit for rank in "23456789TJQKA" for suit in "shdc"]
    hands = [low + high for place, low in enumerate(cards) for high in cards[place + 1 :]]
    return " ".join(weights.get(hand, "0.0") for hand in hands)


LIBRATUS = f"""-round 4
-board 4s8hTc9h2c
-pot 500
-reach {libratus_reach({"2s2h": "0.5", "3dKc": "1e-05"})} {libratus_reach({"AdAc": "0.25"})}
"""


def offered(file, line=""):
    tree = build_tree(file.spot)
    steps = walk(tree, file.spot.cards, line)
    return ", ".join(tree.actions(steps[-1].node if steps else 0))


def warnings(file):
    return "\n".join(warnings_in(file.notes))
