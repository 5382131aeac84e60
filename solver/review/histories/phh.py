"""PHH, the Poker Hand History format: a hand as a TOML file, or many as numbered tables."""

from __future__ import annotations

import json
import math
import re
import tomllib
from typing import Any

from solver.errors import quoted
from solver.review.histories.notation import currency_in, joined_cards, number
from solver.review.histories.transcript import Action, Transcript, Unreadable, Verb

SIGN = re.compile(r"^[ \t]*(?:variant|blinds_or_straddles|starting_stacks)[ \t]*=", re.MULTILINE)
MARK = re.compile(r"(?<![^\n])[ \t]{0,20}\[[\w\"'. -]{1,60}\][ \t]*(?:#.*)?\n")
_OTHER_GAMES = {
    "FT": "fixed-limit hold'em",
    "NS": "short deck",
    **dict.fromkeys(("PO", "FO/8"), "Omaha"),
    **dict.fromkeys(("F7S", "F7S/8", "FR"), "stud"),
    **dict.fromkeys(("N2L1D", "F2L3D", "FB"), "draw poker"),
}
_CLOCK = re.compile(r"\d\d:\d\d:\d\d")


def read_hand(transcript: Transcript, text: str) -> bool:
    table = MARK.match(text)
    if not (table or SIGN.search(text)):
        return False
    transcript.site = "PHH"
    if table:
        transcript.id, text = table[0].partition("]")[0].strip(" \t[\"'"), text[table.end() :]
    try:
        _read(transcript, _plain_keys(text) or tomllib.loads(text))
    except (ValueError, RecursionError):
        raise Unreadable("its TOML is cut off or damaged") from None
    except KeyError as error:
        raise Unreadable(f"it lacks {quoted(error.args[0])}") from None
    except (TypeError, AttributeError):
        raise Unreadable("one of its values is not of the type that PHH gives it") from None
    return True


def _plain_keys(text: str) -> dict[str, Any] | None:
    """Files that programs write have a key a line. As JSON they parse several times as fast."""
    if '"' in text or "\\" in text:
        return None
    pairs = []
    for line in text.replace("'", '"').split("\n"):
        if line:
            key, _, value = line.partition(" = ")
            pairs.append(f'"{key}":"{value}"' if _CLOCK.fullmatch(value) else f'"{key}":{value}')
    try:
        keys: dict[str, Any] = json.loads("{" + ",".join(pairs) + "}")
    except ValueError:
        return None
    return keys if len(keys) == len(pairs) else None


def _read(transcript: Transcript, hand: dict[str, Any]) -> None:
    transcript.id = str(hand.get("hand", transcript.id))
    if (variant := hand["variant"]) != "NT":
        game = _OTHER_GAMES.get(variant, f"of the variant {quoted(variant)}")
        raise Unreadable(f"it is {game}, not no-limit hold'em")
    transcript.currency = str(hand.get("currency_symbol") or currency_in(hand.get("currency", "")))
    transcript.tournament = "level" in hand
    if {"year", "month", "day"} <= hand.keys():
        date = "{year}-{month:0>2}-{day:0>2}".format_map(hand)
        transcript.time = f"{date} {hand.get('time', '')}".strip()
    stacks = hand["starting_stacks"]
    names = [str(name) for name in hand.get("players", ())]
    if len(set(names)) != len(stacks) or len(names) != len(stacks):
        names = [f"p{seat + 1}" for seat in range(len(stacks))]
    for seat, (name, stack) in enumerate(zip(names, stacks, strict=True)):
        transcript.seat(name, seat, None if stack == math.inf else number(stack))
    transcript.button = len(names) - 1
    transcript.big_blind = number(hand.get("min_bet", 0))
    _read_posts(transcript, hand, names)
    players = {f"p{seat + 1}": name for seat, name in enumerate(names)}
    for action in hand["actions"]:
        _read_action(transcript, action, players)
    transcript.needs_result = False
    ends, winnings = hand.get("finishing_stacks"), hand.get("winnings")
    if ends and len(ends) == len(stacks) and math.inf not in stacks:
        transcript.nets = {
            name: number(end) - number(start)
            for name, start, end in zip(names, stacks, ends, strict=True)
        }
    elif winnings and any(winnings):
        transcript.won = sum(map(number, winnings))


def _read_posts(transcript: Transcript, hand: dict[str, Any], names: list[str]) -> None:
    """Heads-up the lists start with the second player. A negative blind is a newcomer's post."""
    antes, blinds = hand.get("antes") or [0] * len(names), hand["blinds_or_straddles"]
    if not len(antes) == len(blinds) == len(names):
        raise Unreadable("its antes, blinds and stacks are not one for each player")
    order = names[::-1] if len(names) == 2 else names
    verbs = [Verb.SMALL_BLIND, Verb.BIG_BLIND] + [Verb.STRADDLE] * len(names)
    if len(names) > 2 and blinds[0] > 0 and blinds[1] <= 0:  # no small blind was posted
        verbs[0] = Verb.BIG_BLIND
    for name, ante, blind, verb in zip(order, antes, blinds, verbs, strict=False):
        if ante:
            transcript.posts.append(Action(name, Verb.ANTE, number(ante)))
        if blind:
            transcript.posts.append(
                Action(name, verb if blind > 0 else Verb.ENTRY, number(abs(blind)))
            )
    transcript.clips_posts = True


def _read_action(transcript: Transcript, action: str, players: dict[str, str]) -> None:
    match action.partition("#")[0].split():
        case [player, "f"] if player in players:
            transcript.actions.append(Action(players[player], Verb.FOLD))
        case ["d", "dh", player, held] if player in players:
            if "?" not in held:
                transcript.deal(players[player], joined_cards(held))
                transcript.hero = players[player] if len(transcript.cards) == 1 else None
        case [player, "cc"] if player in players:
            transcript.actions.append(Action(players[player], Verb.CHECK_OR_CALL))
        case [player, "cbr", total] if player in players:
            transcript.actions.append(Action(players[player], Verb.RAISE_TO, number(total)))
        case ["d", "db", board]:
            if len(transcript.board) < 5:
                transcript.begin_street(max(1, len(transcript.board) - 1), joined_cards(board))
        case [player, "sm", *held] if player in players:
            transcript.deal(players[player], joined_cards("".join(held)))
        case []:
            pass
        case _:
            raise Unreadable(f"{quoted(action)} is not an action of hold'em in PHH")
