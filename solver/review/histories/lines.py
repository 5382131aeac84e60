"""The lines of a hand that is written as prose. One vocabulary serves every site."""

from __future__ import annotations

import re
from functools import lru_cache

from solver.review.histories.notation import NUMBER, amount, cards, currency_in
from solver.review.histories.transcript import Action, Transcript, Unreadable, Verb

_SEAT = re.compile(
    rf"[Ss]eat ?(\d{{1,6}}) ?: ?(.*?) ?\( ?([^\d\s()]{{0,3}} ?{NUMBER})([^()]{{0,60}})\)\.?"
    r"(| (?:is sit|out of|- |\[|DEALER|\((?:REBUY|ADDON)|w[a-z]+ ).*)"
)
_STREET = re.compile(r"\*+ ?(?:dealing )?(first |second |third )?(flop|turn|river) ?\*", re.I)
_STREETS = {"flop": 1, "turn": 2, "river": 3}
_BRACKETS = re.compile(r"\[([^\[\]]*)\]")
_SUMMARY = re.compile(r"\n[ \t]*[*-]+ ?summary ?[*-]", re.IGNORECASE)
_BONUS = re.compile(r"(?:Cash Drop|Hold-up|Escape) to [Pp]ot ?: total|STP added:")
_BOARD = re.compile(r"^[ \t]*(?:FIRST )?Board:? ?\[([^\]]*)\]", re.MULTILINE)

_SUM = rf" ?[(\[]? ?[^\d\s]{{0,3}} ?({NUMBER})"
_AUTOMATIC = r"(?: chip info)?(?: ?\([a-z -]+\))?"  # as in `Call(timeout)` and `Raise (NF)`
_POSTS = r"(?:posts? |has )?(?:the |a )?"
_PHRASES = tuple(
    (verb, re.compile(pattern))
    for verb, pattern in (
        (Verb.FOLD, rf"folds?{_AUTOMATIC}(?:\.?$| ?[&\[])"),
        (Verb.CHECK, rf"checks?{_AUTOMATIC}\.?$"),
        (Verb.CALL, rf"calls?{_AUTOMATIC}{_SUM}"),
        (Verb.RAISE_TO, rf"(?:raises?|all-in){_AUTOMATIC}[^t]{{1,40}}to{_SUM}"),
        (Verb.RAISE, rf"(?:raises?{_AUTOMATIC}|all-in ?\(raise[a-z -]*\)){_SUM}"),
        (Verb.BET, rf"(?:bets?|(?:is )?all-?in){_AUTOMATIC}{_SUM}"),
        (Verb.CAP, rf"caps{_SUM}"),
        (Verb.ANTE, rf"{_POSTS}ante(?: chip| of)?{_SUM}"),
        (Verb.SMALL_BLIND, rf"{_POSTS}(?:(?:ante/)?small blind|sb)(?: of)?{_SUM}"),
        (Verb.BIG_BLIND, rf"{_POSTS}(?:big blind(?:/bring in)?|bb)(?: of)?{_SUM}"),
        (Verb.STRADDLE, rf"{_POSTS}straddles?{_SUM}"),
        (Verb.ENTRY, rf"posts dead blind{_SUM}[^\d+]*\+{_SUM}"),
        (Verb.DEAD, rf"posts{_SUM}\) as a dead bet"),
        (Verb.ENTRY, rf"posts?(?: [a-z&+]{{1,8}}){{0,5}}{_SUM}"),
    )
)
_ALL_IN = re.compile(r"all-?in")
_DEALT = re.compile(r"(?:card dealt to a spot|received card:) ?\[", re.IGNORECASE)
_SHOWN = re.compile(r"(?:shows|mucks|folds|does ?n.t show) *\[", re.IGNORECASE)
_ACTION_WORD = re.compile("folds|checks|calls|bets|raises|allin|caps|ante|posts|has ")
_STRANGER = re.compile(
    r"(.{0,40}?)(:?) ((?:folds|checks)\.?"
    r"|(?:calls|bets|raises|allin|caps|ante|(?:posts|has)[a-z ]{0,20}) ?[(\[]?\S{0,2}\d[^\"]*)"
)


@lru_cache(maxsize=4096)
def _meaning(phrase: str) -> tuple[Verb, int, bool] | None:
    """The verb, the amount and the all-in mark of what follows a player's name."""
    phrase = " ".join(phrase.lower().split())
    for verb, pattern in _PHRASES:
        if found := pattern.match(phrase):
            return verb, sum(map(amount, found.groups())), _ALL_IN.search(phrase) is not None
    return None


def read_lines(transcript: Transcript, text: str, prefix: str = "", colon: bool = False) -> str:
    """Read the seats, the actions and the cards, and give the summary that follows them.

    `prefix` comes before a player's name, and `colon` says whether one comes after it. Where
    none does, a line with a colon is chat.
    """
    summary = _SUMMARY.search(text)
    body, tail = (text[: summary.start()], text[summary.end() :]) if summary else (text, "")
    reader = _Reader(transcript, prefix, colon)
    for line in body.split("\n")[1:]:
        if line := line.strip():
            reader.read(line[:300])
    reader.finish(tail)
    return tail


class _Reader:
    def __init__(self, transcript: Transcript, prefix: str, colon: bool) -> None:
        self.transcript, self.prefix = transcript, prefix
        self.separator = ":" if colon else " "
        self.awkward: tuple[str, ...] = ()  # how lines start whose name holds the separator
        self.dealt: dict[str, tuple[str, ...]] = {}
        self.started = False  # whether the cards are out

    def read(self, line: str) -> None:
        transcript = self.transcript
        if not (self.started or transcript.posts) and (seat := _SEAT.fullmatch(line)):
            self._seat(*seat.groups())
            return
        if line.startswith("Dealt to ") and "[" not in line:
            return
        line = line.removeprefix(self.prefix)
        player, phrase = self._split(line)
        if player is not None and self._act(player, phrase):
            return
        if line[:1] == "*":
            self._mark(line)
        elif line.startswith("Dealt to "):
            name, bracket, held = line[9:].rpartition("[")
            if bracket and name[:-1] not in transcript.stacks:
                name = name.strip() + " "
            if bracket and line[9:] not in transcript.stacks:
                self.dealt[name[:-1]] = cards(held.partition("]")[0])
        elif line.startswith(("Card dealt to table", "Card to the table")):
            transcript.begin_street(max(1, len(transcript.board) - 1), _cards_in(line))
        elif _BONUS.match(line):
            transcript.bonus += amount(line)
        elif (
            player is None
            and _ACTION_WORD.search(line)
            and (found := _STRANGER.fullmatch(f" {line}"))
        ):
            name, colon, phrase = found.groups()
            if bool(colon) == (self.separator == ":") and not re.search(":|Uncalled", name):
                self._act(name.strip(), phrase)

    def _seat(self, number: str, name: str, stack: str, unit: str, remark: str) -> None:
        transcript = self.transcript
        transcript.seat(name, int(number), amount(stack))
        if len(transcript.stacks) == 1:
            transcript.currency = currency_in(stack + unit.partition(",")[0])
        if self.separator in name:
            self.awkward = tuple(sorted([*self.awkward, name + self.separator], reverse=True))
        if remark:
            if "DEALER" in remark:
                transcript.button = int(number)
            if "[hero]" in remark:
                transcript.hero = name

    def _split(self, line: str) -> tuple[str | None, str]:
        """The seated player whose line it is, and the rest of it."""
        if self.awkward and line.startswith(self.awkward):
            start = next(filter(line.startswith, self.awkward))
            return start[:-1], line[len(start) :].lstrip()
        name, separator, phrase = line.partition(self.separator)
        stacks = self.transcript.stacks
        seated = separator and (name in stacks or (name := name.rstrip()) in stacks)
        return name if seated else None, phrase.lstrip()

    def _act(self, player: str, phrase: str) -> bool:
        transcript = self.transcript
        if _DEALT.match(phrase):
            self.started = True
            self.dealt[player] = self.dealt.get(player, ()) + _cards_in(phrase)
        elif meaning := _meaning(phrase):
            verb, chips, all_in = meaning
            if verb == Verb.BET and all_in and not self.started:
                verb = Verb.SHORT_POST
            if verb < Verb.FOLD:
                transcript.posts.append(Action(player, verb, chips, all_in))
            else:
                self.started = True
                transcript.actions.append(Action(player, verb, chips, all_in))
        elif "[" not in phrase:
            last = transcript.actions[-1:]
            if phrase.lower() == "is all-in." and last and last[0].player == player:
                transcript.actions[-1] = last[0]._replace(all_in=True)
            return False
        elif _SHOWN.match(phrase):
            self._show(player, phrase)
        return True

    def _mark(self, line: str) -> None:
        if street := _STREET.match(line):
            if street[1] and street[1].lower() != "first ":
                self.transcript.note("it was run more than once, and the first board is used")
            else:
                self.transcript.begin_street(_STREETS[street[2].lower()], _cards_in(line))
        self.started = self.started or "ANTE" not in line

    def _show(self, player: str, phrase: str) -> None:
        """Cards that are shown change no grade, so a fault in them skips no hand."""
        found = _BRACKETS.search(phrase)
        try:
            if found and player not in self.transcript.cards:
                self.transcript.deal(player, cards(found[1]))
        except Unreadable:
            pass

    def finish(self, summary: str) -> None:
        transcript = self.transcript
        for player, held in self.dealt.items():
            transcript.deal(player, held)
        seen = [player for player, held in self.dealt.items() if held]
        if transcript.hero is None and (len(seen) == 1 or "Hero" in seen):
            transcript.hero = seen[0] if len(seen) == 1 else "Hero"
        if "[" not in summary:
            return
        if board := _BOARD.search(summary):
            stated = cards(board[1])
            both = min(len(stated), len(transcript.board))
            if both >= 3 and set(stated[:both]) != set(transcript.board[:both]):
                raise Unreadable("its summary has another board than its streets")
            transcript.board += stated[len(transcript.board) : 5]
        names = sorted(transcript.stacks, key=len, reverse=True)
        for line in summary.split("\n"):
            if "[" in line:
                line = line.lstrip(" *").removeprefix(self.prefix)
                line = line.partition(": ")[2] if line.startswith("Seat ") else line
                if player := next(filter(line.startswith, names), ""):
                    self._show(player, line[len(player) :])


@lru_cache(maxsize=4096)
def _cards_in(line: str) -> tuple[str, ...]:
    return cards(" ".join(_BRACKETS.findall(line)))
