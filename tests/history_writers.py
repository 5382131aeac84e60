"""Random hands, played by rules of their own, and written out as each site writes them.

Nothing here uses the product, so a reader is held to an answer from outside it. Amounts are cents.
"""

import json
import random
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.sax.saxutils import quoteattr

DECK = [rank + suit for rank in "23456789TJQKA" for suit in "cdhs"]
NAMES = [
    *("Ada", "Ada B", "bob: folds", "(c)arl", "dr. d", "E[e]", "Fold", "g&h", "Ivo 5", "José"),
    *("Seat 3", "checks", "k'2"),
]
STREETS = ("", "flop", "turn", "river")


class Act(NamedTuple):
    seat: int
    verb: str  # fold, check, call, bet or raise
    added: int
    total: int
    over: int  # how far past the bet that it faced
    all_in: bool


@dataclass
class Played:
    """Seats are in the order of the first round, so the big blind is last."""

    number: int
    names: list
    stacks: list
    ante: int
    small: int
    big: int
    holes: list
    board: list
    hero: int
    streets: list = field(default_factory=list)  # of lists of acts
    spent: list = field(default_factory=list)
    uncalled: int = 0
    winner: int = 0
    bettor: int = 0  # who gets the uncalled bet back
    rake: int = 0

    @property
    def pot(self):
        return sum(self.spent) - self.uncalled

    @property
    def button(self):
        return max(len(self.names) - 3, 0)

    def chair(self, seat):
        return (seat + self.number) % len(self.names) + 1

    def by_chair(self):
        return sorted(range(len(self.names)), key=self.chair)

    def posts(self):
        count = len(self.names)
        antes = [(seat, "ante", self.ante) for seat in range(count) if self.ante]
        return [*antes, (count - 2, "small", self.small), (count - 1, "big", self.big)]


def play(seed, seats=None, names=NAMES, big=None, stack=None):
    """`big` and `stack` fix the blinds and all stacks, and then there is no ante or rake."""
    rng = random.Random(seed)
    count, plain = seats or rng.randint(2, 9), stack is not None
    big = big or rng.choice([2, 10, 50, 200, 1000])
    deck = rng.sample(DECK, 2 * count + 5)
    hand = Played(
        number=1_000_000 + seed,
        names=rng.sample(names, count),
        stacks=[stack or rng.randint(3 * big, 250 * big) for _ in range(count)],
        ante=0 if plain else rng.choice([0, 0, big // 10]),
        small=big // 2,
        big=big,
        holes=[deck[2 * seat : 2 * seat + 2] for seat in range(count)],
        board=deck[-5:],
        hero=rng.randrange(count),
    )
    hand.spent, live = [hand.ante] * count, list(range(count))
    for street in range(4):
        bets = [0] * count if street else [0] * (count - 2) + [hand.small, big]
        first = hand.button + 1 if street else 0
        hand.streets.append(_betting(rng, hand, live, bets, first))
        hand.spent = [before + bet for before, bet in zip(hand.spent, bets, strict=True)]
        if len(live) == 1:
            break
    second, most = sorted(hand.spent)[-2:]
    hand.uncalled, hand.bettor = most - second, hand.spent.index(most)
    hand.winner = max(live, key=hand.spent.__getitem__)
    hand.rake = 0 if plain or len(hand.streets) == 1 else min(hand.pot // 20, 3 * big)
    return hand


def _betting(rng, hand, live, bets, first):
    count, acts, least = len(bets), [], hand.big
    limits = [stack - spent for stack, spent in zip(hand.stacks, hand.spent, strict=True)]

    def able(start):
        around = ((start + step) % count for step in range(count))
        return [seat for seat in around if seat in live and bets[seat] < limits[seat]]

    waiting = able(first)
    while waiting and len(live) > 1:
        seat, faced, draw = waiting.pop(0), max(bets), rng.random()
        alone = able(seat) == [seat]
        if alone and bets[seat] == faced:
            break
        covered = max(limits[other] for other in live if other != seat)
        if draw < 0.2 and min(limits[seat], covered) > faced:
            size = least + rng.randint(0, sum(hand.spent) + sum(bets)) if draw > 0.02 else 10**9
            verb, total = "raise" if faced else "bet", min(faced + size, limits[seat])
            least = max(least, total - faced)
        elif bets[seat] == faced:
            verb, total = "check", faced
        elif draw < 0.45:
            verb, total = "call", min(faced, limits[seat])
        else:
            verb, total = "fold", bets[seat]
            live.remove(seat)
        acts.append(
            Act(seat, verb, total - bets[seat], total, total - faced, total == limits[seat])
        )
        bets[seat] = total
        if total > faced:
            waiting = [other for other in able(seat) if other != seat]
    return acts


def cash(cents):
    return f"{cents / 100:,.2f}".removesuffix(".00")


def _new_cards(hand, street):
    return hand.board[:3] if street == 1 else [hand.board[street + 1]]


def _starred(hand, street, gap=" "):
    before = f"[{' '.join(hand.board[: street + 1])}]{gap}" if street > 1 else ""
    return f"*** {STREETS[street].upper()} *** {before}[{' '.join(_new_cards(hand, street))}]"


def _streets(hand, mark, say):
    for street, acts in enumerate(hand.streets):
        if street:
            yield mark(hand, street)
        yield from map(say, acts)


def _phrase(act, sum_of, raised):
    words = raised if act.verb == "raise" else f"{act.verb}s"
    if act.verb in ("call", "bet"):
        words += f" {sum_of(act.added)}"
    return words + " and is all-in" * act.all_in


def _dollars(cents):
    return f"${cash(cents)}"


def _text(*parts):
    return "\n".join(line for part in parts for line in ([part] if isinstance(part, str) else part))


def _returned(hand):
    line = f"Uncalled bet (${cash(hand.uncalled)}) returned to {hand.names[hand.bettor]}"
    return [line] if hand.uncalled else []


def pokerstars(hand, header="PokerStars Hand #", fees=""):
    names, posts = hand.names, {"ante": "the ante", "small": "small blind", "big": "big blind"}

    def say(act):
        raised = f"raises {_dollars(act.over)} to {_dollars(act.total)}"
        return f"{names[act.seat]}: {_phrase(act, _dollars, raised)}"

    return _text(
        f"{header}{hand.number}: Hold'em No Limit (${cash(hand.small)}/${cash(hand.big)}) - "
        "2024/03/09 7:05:01 ET",
        f"Table 'Vela' 9-max Seat #{hand.chair(hand.button)} is the button",
        (
            f"Seat {hand.chair(s)}: {names[s]} (${cash(hand.stacks[s])} in chips)"
            for s in hand.by_chair()
        ),
        (f"{names[s]}: posts {posts[kind]} ${cash(chips)}" for s, kind, chips in hand.posts()),
        "*** HOLE CARDS ***",
        f"Dealt to {names[hand.hero]} [{' '.join(hand.holes[hand.hero])}]",
        f'{names[0]} said, "{names[1]}: calls $5 [Ah Kh]"',
        _streets(hand, _starred, say),
        _returned(hand),
        f"{names[hand.winner]} collected ${cash(hand.pot - hand.rake)} from pot",
        "*** SUMMARY ***",
        f"Total pot ${cash(hand.pot)} | Rake ${cash(hand.rake)}{fees}",
        (
            f"Seat {hand.chair(s)}: {names[s]} folded before Flop (didn't bet)"
            for s in hand.by_chair()
        ),
        "\n",
    )


def ggpoker(hand):
    return pokerstars(hand, "Poker Hand #RC", " | Jackpot $0 | Bingo $0")


def winamax(hand):
    names, posts = hand.names, {"ante": "ante", "small": "small blind", "big": "big blind"}

    def euros(cents):
        return f"{cash(cents).replace(',', '')}€"

    def say(act):
        raised = f"raises {euros(act.over)} to {euros(act.total)}"
        return f"{names[act.seat]} {_phrase(act, euros, raised)}"

    rake = f"Rake {euros(hand.rake)}" if hand.rake else "No rake"
    return _text(
        f"Winamax Poker - CashGame - HandId: #{hand.number} - Holdem no limit "
        f"({euros(hand.small)}/{euros(hand.big)}) - 2024/03/09 07:05:01 UTC",
        f"Table: 'Vela' 9-max (real money) Seat #{hand.chair(hand.button)} is the button",
        (f"Seat {hand.chair(s)}: {names[s]} ({euros(hand.stacks[s])})" for s in hand.by_chair()),
        "*** ANTE/BLINDS ***",
        (f"{names[s]} posts {posts[kind]} {euros(chips)}" for s, kind, chips in hand.posts()),
        f"Dealt to {names[hand.hero]} [{' '.join(hand.holes[hand.hero])}]",
        "*** PRE-FLOP ***",
        _streets(hand, lambda hand, street: _starred(hand, street, ""), say),
        "*** SUMMARY ***",
        f"Total pot {euros(hand.pot + hand.uncalled - hand.rake)} | {rake}\n\n",
    )


def _bracketed(hand, sum_of, all_in):
    names, posts = hand.names, {"ante": "ante", "small": "small blind", "big": "big blind"}

    def say(act):
        verb = all_in if all_in and act.all_in else f"{act.verb}s"
        return f"{names[act.seat]} {verb}" + f" [{sum_of(act.added)}]" * bool(act.added)

    def mark(hand, street):
        return f"** Dealing {STREETS[street]} ** [ {', '.join(_new_cards(hand, street))} ]"

    return _text(
        f"Table Vela (Real Money)\nSeat {hand.chair(hand.button)} is the button",
        (
            f"Seat {hand.chair(s)}: {names[s]} ( {sum_of(hand.stacks[s])} )"
            for s in range(len(names))
        ),
        (f"{names[s]} posts {posts[kind]} [{sum_of(chips)}]" for s, kind, chips in hand.posts()),
        "** Dealing down cards **",
        f"Dealt to {names[hand.hero]} [ {', '.join(hand.holes[hand.hero])} ]",
        f"{names[0]}: folds",  # chat
        _streets(hand, mark, say),
    )


def eight_eight_eight(hand):
    def local(cents):
        return cash(cents).replace(",", "\xa0").replace(".", ",") + " $"

    return _text(
        f"#Game No : {hand.number}\n***** 888poker Hand History for Game {hand.number} *****",
        f"{local(hand.small)}/{local(hand.big)} Blinds No Limit Holdem - *** 09 03 2024 07:05:01",
        _bracketed(hand, local, None),
        "** Summary **",
        f"{hand.names[hand.winner]} collected [ {local(hand.pot - hand.rake)} ]\n\n",
    )


def partypoker(hand):
    return _text(
        f"Game #{hand.number} starts.\n\n***** Hand History for Game {hand.number} *****",
        f"${cash(100 * hand.big)} USD NL Texas Hold'em - Saturday, March 09, 07:05:01 CET 2024",
        _bracketed(hand, lambda cents: f"${cash(cents)} USD", "is all-In "),
        f"{hand.names[hand.winner]} wins ${cash(hand.pot + hand.uncalled - hand.rake)} USD\n",
    )


def wpn(hand):
    names, posts = hand.names, {"ante": "ante", "small": "the small blind", "big": "the big blind"}

    def say(act):
        raised = f"raises {_dollars(act.added)} to {_dollars(act.total)}"
        return f"{names[act.seat]} {_phrase(act, _dollars, raised)}"

    return _text(
        f"Hand #{hand.number} - Holdem(No Limit) - ${cash(hand.small)}/${cash(hand.big)} - "
        "2024/03/09 07:05:01 UTC",
        f"Vela 9-max Seat #{hand.chair(hand.button)} is the button",
        (f"Seat {hand.chair(s)}: {names[s]} (${cash(hand.stacks[s])})" for s in hand.by_chair()),
        (f"{names[s]} posts {posts[kind]} ${cash(chips)}" for s, kind, chips in hand.posts()),
        "*** HOLE CARDS ***",
        f"Dealt to {names[hand.hero]} [{' '.join(hand.holes[hand.hero])}]",
        _streets(hand, lambda *where: _starred(*where) + "\nMain pot $0.01 | Rake $0.00", say),
        _returned(hand),
        "*** SUMMARY ***",
        f"Total pot ${cash(hand.pot - hand.rake)} | Rake ${cash(hand.rake)} | JP Fee $0.00\n\n",
    )


def old_wpn(hand):
    names, posts = hand.names, {"ante": "ante", "small": "has small blind", "big": "has big blind"}

    def say(act):
        verb = "allin" if act.all_in else f"{act.verb}s"
        return f"Player {names[act.seat]} {verb}" + f" ({cash(act.added)})" * bool(act.added)

    return _text(
        "Game started at: 2024/3/9 7:5:1",
        f"Game ID: {hand.number} {cash(hand.small)}/{cash(hand.big)} Vela (Hold'em)",
        f"Seat {hand.chair(hand.button)} is the button",
        (f"Seat {hand.chair(s)}: {names[s]} ({cash(hand.stacks[s])})." for s in hand.by_chair()),
        (f"Player {names[s]} {posts[kind]} ({cash(chips)})" for s, kind, chips in hand.posts()),
        (
            f"Player {names[hand.hero]} received card: [{card.replace('T', '10')}]"
            for card in hand.holes[hand.hero]
        ),
        _streets(hand, lambda *where: _starred(*where).replace("*** [", "***: ["), say),
        "------ Summary ------",
        f"Pot: {cash(hand.pot - hand.rake)}. Rake {cash(hand.rake)}. JP fee 0",
        "Game ended at: 2024/3/9 7:6:1\n\n",
    )


def ignition(hand):
    count, posts = (
        len(hand.names),
        {"ante": "Ante chip", "small": "Small Blind", "big": "Big blind"},
    )
    late = ["Dealer", "Small Blind", "Big Blind"] if count > 2 else ["Dealer", "Big Blind"]
    names = [f"UTG+{seat}".removesuffix("+0") for seat in range(count - 3)] + late
    names[hand.hero] += " [ME]"

    def say(act):
        if act.verb == "raise":
            verb = "All-in(raise)" if act.all_in else "Raises"
            return f"{names[act.seat]} : {verb} ${cash(act.added)} to ${cash(act.total)}"
        verb = "All-in" if act.all_in else f"{act.verb.title()}s"
        return f"{names[act.seat]} : {verb}" + f" ${cash(act.added)}" * bool(act.added)

    return _text(
        f"Ignition Hand #{hand.number} TBL#77 HOLDEM No Limit - 2024-03-09 07:05:01",
        (
            f"Seat {hand.chair(s)}: {names[s]} (${cash(hand.stacks[s])} in chips)"
            for s in hand.by_chair()
        ),
        (f"{names[s]} : {posts[kind]} ${cash(chips)}" for s, kind, chips in hand.posts()),
        "*** HOLE CARDS ***",
        (
            f"{name} : Card dealt to a spot [{' '.join(held)}]"
            for name, held in zip(names, hand.holes, strict=True)
        ),
        _streets(hand, _starred, say),
        f"{names[hand.winner]} : Hand result ${cash(hand.pot - hand.rake)}",
        f"*** SUMMARY ***\nTotal Pot(${cash(hand.pot)})\n\n",
    )


def ipoker(hand):
    """A whole session of one hand, whose actions are in the order of the players."""
    names, numbers = list(map(quoteattr, hand.names)), iter(range(1, 999))
    kinds = {"ante": 15, "small": 1, "big": 2, "fold": 0, "call": 3, "check": 4, "bet": 5}

    def shown(cards):
        return " ".join(card[1].upper() + card[0].replace("T", "10") for card in cards)

    def stage(number, actions, cards=""):
        tags = [
            f'<action player={names[seat]} no="{next(numbers)}" type="{kind}" sum="€{cash(bet)}"/>'
            for seat, kind, bet in actions
        ]
        return _text(f'<round no="{number}">{cards}', sorted(tags), "</round>")

    def typed(act):
        if act.verb == "raise":
            return act.seat, 23, act.total
        return act.seat, 7 if act.all_in else kinds[act.verb], act.added

    dealt = [
        f'<cards type="Pocket" player={names[hand.hero]}>{shown(hand.holes[hand.hero])}</cards>'
    ]
    dealt += [
        f'<cards type="{STREETS[s].title()}">{shown(_new_cards(hand, s))}</cards>'
        for s in (1, 2, 3)
    ]
    return _text(
        '<?xml version="1.0" encoding="utf-8"?>\n<session sessioncode="1"><general>',
        f"<gametype>Holdem NL €{cash(hand.small)}/€{cash(hand.big)}</gametype>",
        f"<nickname>{names[hand.hero][1:-1]}</nickname></general>",
        f'<game gamecode="{hand.number}"><general><players>',
        (
            f'<player seat="{hand.chair(s)}" name={names[s]} chips="€{cash(hand.stacks[s])}" '
            f'dealer="{int(s == hand.button)}" bet="€{cash(hand.spent[s])}" '
            f'win="€{cash((sum(hand.spent) - hand.rake) * (s == hand.winner))}"/>'
            for s in hand.by_chair()
        ),
        "</players></general>",
        stage(0, [(seat, kinds[kind], chips) for seat, kind, chips in hand.posts()]),
        [stage(s + 1, map(typed, acts), dealt[s]) for s, acts in enumerate(hand.streets)],
        "</game></session>\n",
    )


def ohh(hand, totals=False):
    posts = {"ante": "Post Ante", "small": "Post SB", "big": "Post BB"}

    def action(seat, word, cents=0, **more):
        return {"player_id": 10 + seat, "action": word, "amount": cents / 100, **more}

    rounds = [
        {
            "street": STREETS[street].title() or "Preflop",
            "cards": _new_cards(hand, street) if street else "",
            "actions": [
                action(
                    a.seat,
                    a.verb.title(),
                    a.total if totals and a.added else a.added,
                    is_allin=a.all_in,
                )
                for a in acts
            ],
        }
        for street, acts in enumerate(hand.streets)
    ]
    rounds[0]["actions"][:0] = [
        *(action(seat, posts[kind], chips) for seat, kind, chips in hand.posts()),
        action(hand.hero, "Dealt Cards", cards=hand.holes[hand.hero]),
    ]
    players = [
        {"id": 10 + s, "name": name, "seat": hand.chair(s), "starting_stack": hand.stacks[s] / 100}
        for s, name in enumerate(hand.names)
    ]
    whole = {
        **{"game_number": str(hand.number), "game_type": "Holdem", "currency": "USD"},
        **{"bet_limit": {"bet_type": "NL"}, "big_blind_amount": hand.big / 100},
        **{"dealer_seat": hand.chair(hand.button), "hero_player_id": 10 + hand.hero},
        **{"site_name": "Ten-Four" if totals else "Vela", "players": players, "rounds": rounds},
        "pots": [{"amount": hand.pot / 100, "rake": hand.rake / 100}],
    }
    return json.dumps({"ohh": whole}, indent=1) + "\n\n"


def _from_the_left_of_the_button(hand):
    count = len(hand.names)
    return [(hand.button + 1 + step) % count for step in range(count)]


def _nets(hand):
    nets = [-spent for spent in hand.spent]
    nets[hand.bettor] += hand.uncalled
    nets[hand.winner] += hand.pot - hand.rake
    return nets


def phh(hand):
    order, nets = _from_the_left_of_the_button(hand), _nets(hand)
    actions = [
        f"d dh p{place + 1} {''.join(hand.holes[seat]) if seat == hand.hero else '????'}"
        for place, seat in enumerate(order)
    ]
    for street, acts in enumerate(hand.streets):
        actions += [f"d db {''.join(_new_cards(hand, street))}"] if street else []
        for act in acts:
            words = {"fold": "f", "check": "cc", "call": "cc"}.get(
                act.verb, f"cbr {act.total / 100}"
            )
            actions.append(f"p{order.index(act.seat) + 1} {words}")
    return _text(
        f"[{hand.number}]\nvariant = 'NT'\nantes = {[hand.ante / 100] * len(order)}",
        f"blinds_or_straddles = {[hand.small / 100, hand.big / 100] + [0] * (len(order) - 2)}",
        f"min_bet = {hand.big / 100}\nstarting_stacks = {[hand.stacks[s] / 100 for s in order]}",
        f"actions = {actions}\nplayers = {[hand.names[s] for s in order]}",
        f"finishing_stacks = {[(hand.stacks[s] + nets[s]) / 100 for s in order]}\n\n",
    )


def acpc(hand):
    """For a hand from `play_for`."""
    order, nets, betting, earlier = _from_the_left_of_the_button(hand), _nets(hand), [], 0
    for street, acts in enumerate(hand.streets):
        letters = {"fold": "f", "check": "c", "call": "c"}
        betting.append("".join(letters.get(a.verb, f"r{(earlier + a.total) // 100}") for a in acts))
        earlier += max([0 if street else hand.big, *(act.total for act in acts)])
    cards = ["|".join("".join(hand.holes[seat]) for seat in order)]
    cards += ["".join(_new_cards(hand, street)) for street in range(1, len(betting))]
    results = "|".join(str(nets[seat] // 100) for seat in order)
    names = "|".join(hand.names[seat] for seat in order)
    return f"STATE:{hand.number}:{'/'.join(betting)}:{'/'.join(cards)}:{results}:{names}\n"


def play_for(writer, seed):
    """A random hand that the writer's format can hold."""
    if writer is not acpc:
        return play(seed)
    hand = play(seed, 2 + seed % 2, ["Ada", "José", "k'2"], big=100, stack=20_000)
    hand.streets = [
        [act._replace(added=100 * act.added, total=100 * act.total) for act in acts]
        for acts in hand.streets
    ]
    hand.stacks, hand.spent = ([100 * chips for chips in row] for row in (hand.stacks, hand.spent))
    hand.small, hand.big, hand.uncalled = 5_000, 10_000, 100 * hand.uncalled
    return hand


WRITERS = {
    **{"PokerStars": pokerstars, "GGPoker": ggpoker, "Winamax": winamax, "888": eight_eight_eight},
    **{"PartyPoker": partypoker, "WPN": wpn, "WPN before 2019": old_wpn, "iPoker": ipoker},
    **{"Ignition": ignition, "OHH": ohh, "PHH": phh, "ACPC": acpc},
}
