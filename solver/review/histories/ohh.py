"""Open Hand History: a run of JSON objects, each with its hand under the key `ohh`."""

from __future__ import annotations

import json
import re
from typing import Any

from solver.errors import quoted
from solver.review.histories.notation import cards, check_game, currency_in, number
from solver.review.histories.transcript import (
    ADDED,
    ALL_ARE_TOTALS,
    RAISE_IS_TOTAL,
    Action,
    Transcript,
    Unreadable,
    Verb,
)

MARK = re.compile(r"\"ohh\"\s{0,99}:\s{0,99}")
_DECODER = json.JSONDecoder()
_WRAPPER_ID = re.compile(r"\{\s*\"id\"\s*:\s*\"([^\"]{1,60})\"\s*,\s*$")
_WRITE_TOTALS = ("Ten-Four",)  # where the standard has the amount added
_FEES = ("rake", "jackpot")
_STREETS = {"flop": 1, "turn": 2, "river": 3}
_VERBS = {
    **{"postante": Verb.ANTE, "postsb": Verb.SMALL_BLIND, "postbb": Verb.BIG_BLIND},
    **{"straddle": Verb.STRADDLE, "postdead": Verb.DEAD, "postextrablind": Verb.ENTRY},
    **{"fold": Verb.FOLD, "check": Verb.CHECK, "call": Verb.CALL},
    **{"bet": Verb.BET, "raise": Verb.RAISE},
}


class Run:
    """Some writers leave `game_number` empty, and put an `id` just before `ohh`."""

    def __init__(self) -> None:
        self.before = ""

    def read_hand(self, transcript: Transcript, text: str) -> bool:
        wrapper, self.before = _WRAPPER_ID.search(self.before), text[-200:]
        mark = MARK.match(text)
        if not mark:
            return False
        transcript.site, transcript.id = "OHH", wrapper[1] if wrapper else ""
        try:
            hand = _DECODER.raw_decode(text, mark.end())[0]
        except (ValueError, RecursionError):
            if stated := re.search(r"\"game_number\"\s*:\s*\"([^\"]{1,60})\"", text):
                transcript.id = stated[1]
            raise Unreadable("its JSON is cut off or damaged") from None
        try:
            _read(transcript, hand)
        except KeyError as error:
            raise Unreadable(f"it lacks {quoted(error.args[0])}") from None
        except (TypeError, AttributeError):
            raise Unreadable("one of its values is not of the type that OHH gives it") from None
        return True


def _cards(value: Any) -> tuple[str, ...]:
    return cards(value if isinstance(value, str) else " ".join(value or ()))


def _read(transcript: Transcript, hand: dict[str, Any]) -> None:
    transcript.id = str(hand.get("game_number") or transcript.id)
    transcript.site = str(hand.get("site_name") or "OHH")
    transcript.time = str(hand.get("start_date_utc") or "")[:19].replace("T", " ")
    limit = hand.get("bet_limit") or {}
    check_game(transcript, f"{hand['game_type']} {limit.get('bet_type', '')}")
    transcript.tournament = bool(hand.get("tournament") or hand.get("tournament_info"))
    if not transcript.tournament:
        transcript.currency = currency_in(hand.get("currency") or "")
    transcript.cap = number(limit.get("bet_cap") or 0)
    transcript.big_blind = number(hand.get("big_blind_amount") or 0)
    transcript.button = number(hand.get("dealer_seat") or 0)
    names = {}
    for player in hand["players"]:
        names[player["id"]] = name = str(player["name"])
        transcript.seat(name, number(player["seat"]), number(player["starting_stack"]))
        transcript.deal(name, _cards(player.get("cards")))
    transcript.hero = names.get(hand.get("hero_player_id"))
    for stage in hand["rounds"]:
        _read_round(transcript, stage, names)
    usual = ALL_ARE_TOTALS if transcript.site in _WRITE_TOTALS else ADDED
    transcript.readings = tuple(dict.fromkeys([usual, ADDED, ALL_ARE_TOTALS, RAISE_IS_TOTAL]))
    if pots := hand.get("pots"):
        transcript.pot = sum(number(pot["amount"]) for pot in pots)
        transcript.rake = sum(number(pot.get(fee) or 0) for pot in pots for fee in _FEES)
    transcript.needs_result = False


def _read_round(transcript: Transcript, stage: dict[str, Any], names: dict[Any, str]) -> None:
    if street := _STREETS.get(stage["street"].lower()):
        if len(transcript.board) > street + 1:
            transcript.note("it was run more than once, and the first board is used")
        else:
            transcript.begin_street(street, _cards(stage.get("cards")))
    for action in stage.get("actions") or ():
        word = action["action"].lower().replace(" ", "")
        verb, chips = _VERBS.get(word), action.get("amount") or 0
        if word == "addedtopot":
            transcript.bonus += number(chips)
        elif verb is not None or action.get("cards"):
            if (player := names.get(action["player_id"])) is None:
                raise Unreadable(f"player {quoted(action['player_id'])} acts, but has no seat")
            if verb is None:
                transcript.deal(player, _cards(action["cards"]))
            else:
                step = Action(player, verb, number(chips), bool(action.get("is_allin")))
                (transcript.posts if verb < Verb.FOLD else transcript.actions).append(step)
