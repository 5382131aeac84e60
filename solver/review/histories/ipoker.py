"""iPoker's XML: a session's details, and then a `game` for each hand."""

from __future__ import annotations

import html
import re
from functools import lru_cache
from xml.etree import ElementTree

from solver.errors import InputError, quoted
from solver.review.histories.notation import NUMBER, amount, cards, check_game, currency_in
from solver.review.histories.transcript import (
    ALL_ARE_TOTALS,
    RAISE_IS_TOTAL,
    Action,
    Transcript,
    Unreadable,
    Verb,
)

MARK = re.compile(r"<(?:session|game)[\s>]")
_VERBS = {
    **{"0": Verb.FOLD, "1": Verb.SMALL_BLIND, "2": Verb.BIG_BLIND, "3": Verb.CALL},
    **{"4": Verb.CHECK, "5": Verb.BET, "6": Verb.BET, "7": Verb.BET},
    **{"15": Verb.ANTE, "23": Verb.RAISE},
}
_ALL_IN, _SITTING_OUT_OR_IN = "7", ("8", "9")
_READINGS = RAISE_IS_TOTAL, RAISE_IS_TOTAL | {Verb.BET}, ALL_ARE_TOTALS
_CODE = re.compile(r"gamecode=[\"']([^\"'<]{0,60})")
_BIG_BLIND = re.compile(rf"/\D{{0,3}}({NUMBER})")
_BARE_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[0-9a-fA-F]+);)")


def refuse_declarations(text: str) -> None:
    if re.search("<!(?:DOCTYPE|ENTITY)", text):
        raise InputError(
            "it declares XML entities or a document type, which no hand history does; entities "
            "can expand without limit or name other files, so export the hands again"
        )


class Session:
    """Only one `game` at a time is parsed, so the parser never sees a declaration."""

    def __init__(self) -> None:
        self.details: dict[str, str] = {}

    def read_hand(self, transcript: Transcript, text: str) -> bool:
        if not text.startswith("<game"):
            refuse_declarations(text)
            if text.startswith("<session"):
                found = re.findall(r"<(\w{1,30})>([^<]*)</", text)
                self.details = {tag: html.unescape(value).strip() for tag, value in found}
            return False
        code = _CODE.search(text)
        transcript.site, transcript.id = "iPoker", code[1] if code else ""
        self._describe(transcript)
        game = _parse(text)
        transcript.time = _general(game, "startdate").strip()
        _read_players(transcript, game)
        _read_rounds(transcript, game)
        # Some versions count a blind twice in the `bet` of a player who goes on to raise.
        raisers = {action.player for action in transcript.actions if action.verb == Verb.RAISE}
        blinds = [post for post in transcript.posts if post.verb != Verb.ANTE]
        transcript.omitted = -sum(post.amount for post in blinds if post.player in raisers)
        if transcript.hero not in transcript.stacks:
            transcript.hero = None
        return True

    def _describe(self, transcript: Transcript) -> None:
        details = self.details
        title = details.get("gametype", "")
        if title:
            check_game(transcript, title)
        else:
            transcript.names_limit = False
            transcript.note("the file does not name the game")
        if blinds := _BIG_BLIND.search(title):
            transcript.big_blind = amount(blinds[1])
        transcript.tournament = bool(details.get("tournamentname") or details.get("place"))
        if not transcript.tournament:
            transcript.currency = currency_in(title + details.get("currency", ""))
        transcript.hero = details.get("nickname")
        transcript.readings = _READINGS
        transcript.with_uncalled = (True, False)


def _parse(text: str) -> ElementTree.Element:
    """Some files lack the last `</game>`. Whether the hand is whole shows in its replay."""
    end = text.rfind("</round>")
    if end < 0:
        raise Unreadable("it is cut off before the betting")
    text = text[:end] + "</round></game>"
    try:
        return ElementTree.fromstring(_BARE_AMPERSAND.sub("&amp;", text) if "&" in text else text)
    except (ElementTree.ParseError, ValueError):
        raise Unreadable("its XML is damaged") from None


def _general(game: ElementTree.Element, tag: str) -> str:
    """A path would be looked up in Python, and so slowly."""
    general = game.find("general")
    return "" if general is None else general.findtext(tag, "")


def _read_players(transcript: Transcript, game: ElementTree.Element) -> None:
    bets = won = 0
    for player in game.iter("player"):
        name, seat = player.get("name", ""), _whole(player.get("seat", ""))
        transcript.seat(name, seat, stack := amount(player.get("chips", "")))
        bet = amount(player.get("bet") or "0")
        bets += min(bet, stack or bet)  # an all-in player's ante can be counted twice
        won += amount(player.get("win") or "0")
        if player.get("dealer") == "1":
            transcript.button = seat
    transcript.pot, transcript.won = bets, won
    if big_blind := _general(game, "bigblind"):
        transcript.big_blind = amount(big_blind)


@lru_cache(maxsize=256)
def _whole(text: str) -> int:
    if not (text.isdecimal() and len(text) < 10):
        raise Unreadable(f"{quoted(text)} is not the number of a seat, a round or an action")
    return int(text)


def _read_rounds(transcript: Transcript, game: ElementTree.Element) -> None:
    for stage in sorted(game.iter("round"), key=lambda stage: _whole(stage.get("no", ""))):
        street = int(stage.attrib["no"]) - 1
        board: tuple[str, ...] = ()
        for dealt in stage.iter("cards"):
            if dealt.get("type") == "Pocket":
                transcript.deal(dealt.get("player", ""), cards(dealt.text or ""))
            elif not board:
                board = cards(dealt.text or "")
        if street > 0 and (board or stage.find("action") is not None):
            transcript.begin_street(street, board)
        for action in sorted(stage.iter("action"), key=lambda step: _whole(step.get("no", ""))):
            kind, player = action.get("type", ""), action.get("player", "")
            if player not in transcript.stacks:
                raise Unreadable(f"{player!r} acts, but has no seat")
            if kind in _SITTING_OUT_OR_IN:
                if street == 0 and any(post.player == player for post in transcript.posts):
                    transcript.actions.append(Action(player, Verb.FOLD))
                continue
            if kind not in _VERBS:
                raise Unreadable(f"it has an action of the unknown type {quoted(kind)}")
            verb = Verb.SHORT_POST if kind == _ALL_IN and street < 0 else _VERBS[kind]
            step = Action(player, verb, amount(action.get("sum") or "0"), kind == _ALL_IN)
            (transcript.posts if verb < Verb.FOLD else transcript.actions).append(step)
