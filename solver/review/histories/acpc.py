"""The logs of the Annual Computer Poker Competition's dealer: a hand a line."""

from __future__ import annotations

import re

from solver.errors import quoted
from solver.review.histories.notation import joined_cards, number
from solver.review.histories.transcript import UNIT, Action, Transcript, Unreadable, Verb

MARK = re.compile(r"STATE:(?<!MATCHSTATE:)\d")
# A log does not give them. These are the competition's since 2010.
STACK, SMALL_BLIND, BIG_BLIND = 20_000 * UNIT, 50 * UNIT, 100 * UNIT
_BETTING = re.compile(r"(?:[cf/]|r\d{1,9})*")
_STEP = re.compile(r"[cf/]|r\d+")


class Log:
    def __init__(self) -> None:
        self.game = ""  # the name of the game's file, which a dealer writes in a comment

    def read_hand(self, transcript: Transcript, text: str) -> bool:
        game = self.game
        if "#" in text and (named := re.search(r"name/game/hands/seed \S+ (\S+)", text)):
            self.game = named[1]
        if not MARK.match(text):
            return False
        line, _, time = text.partition("\n")[0].partition(" #")
        fields = line.strip().split(":")
        transcript.site, transcript.id, transcript.time = "ACPC", fields[1][:60], time.strip()
        if len(fields) != 6:
            raise Unreadable("it is cut off: its line does not have six fields")
        betting, dealt, nets, names = fields[2], fields[3].split("/"), *map(_by_seat, fields[4:])
        if re.search(r"(?<!no)limit|kuhn|leduc", game) or re.search(r"r(?!\d)", betting):
            raise Unreadable("it is of a limit game, not no-limit hold'em")
        if not _BETTING.fullmatch(betting):
            raise Unreadable(f"{quoted(betting)} is not ACPC's betting")
        holes = _by_seat(dealt[0])
        if not 2 <= len(names) == len(nets) == len(holes):
            raise Unreadable("its cards, results and names are not one for each player")
        for seat, (name, held) in enumerate(zip(names, holes, strict=True)):
            transcript.seat(name, seat, STACK)
            transcript.deal(name, joined_cards(held))
        transcript.nets = {
            name: -number(net[1:]) if net.startswith("-") else number(net)
            for name, net in zip(names, nets, strict=True)
        }
        _read_betting(transcript, names, betting, dealt[1:])
        return True


def _by_seat(field: str) -> list[str]:
    return field.split("|")


def _read_betting(transcript: Transcript, names: list[str], betting: str, board: list[str]) -> None:
    """Actions name no player, and a raise is to the player's sum over the whole hand."""
    small, big = (1, 0) if len(names) == 2 else (0, 1)
    transcript.big_blind, transcript.button = BIG_BLIND, len(names) - 1
    transcript.posts += [
        Action(names[small], Verb.SMALL_BLIND, SMALL_BLIND),
        Action(names[big], Verb.BIG_BLIND, BIG_BLIND),
    ]
    able, seat = [True] * len(names), big
    street, earlier, highest = 0, 0, BIG_BLIND
    for step in _STEP.findall(betting):
        if step == "/":
            street, earlier, seat = street + 1, highest, -1
            transcript.begin_street(street, joined_cards("".join(board[street - 1 : street])))
            continue
        if not any(able):
            raise Unreadable("it has an action after every player has folded or is all-in")
        while not able[seat := (seat + 1) % len(names)]:
            pass
        if step[0] == "r":
            highest = int(step[1:]) * UNIT
            transcript.actions.append(Action(names[seat], Verb.RAISE_TO, highest - earlier))
        else:
            verb = Verb.FOLD if step == "f" else Verb.CHECK_OR_CALL
            transcript.actions.append(Action(names[seat], verb))
        able[seat] = step != "f" and highest < STACK
