"""The sites that write prose: how each one's hand begins, and where it states the result."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable
from functools import lru_cache

from solver.errors import quoted
from solver.review.histories.lines import read_lines
from solver.review.histories.notation import NUMBER, amount, check_game
from solver.review.histories.transcript import (
    ADDED,
    RAISE_IS_TOTAL,
    UNIT,
    Action,
    Transcript,
    Unreadable,
    Verb,
)

# Cheap to search for, and in the first line of every hand.
_ANCHOR = re.compile(
    r"H(?:and|AND) #[\w-]+(?::| +[-TZ])|G(?:ame|AME) #[\w-]+(?::| (?!starts)[A-Z])"
    r"|Hand History [Ff]or Game|HandId: #|Game started at:"
)
# A hand that was cut off can run into the next one's header.
_BRAND = re.compile(r"PokerStars|Poker $|Winamax Poker|Bovada|Bodog|Ignition|\*{5} |Game $")
_BUTTON = re.compile(r"Seat #?(\d{1,6}) is the button|Set dealer[^\[\n]{0,20}\[(\d{1,6})\]")
_TIME = re.compile(r"(\d{4})[/-](\d\d?)[/-](\d\d?)[ -]+(\d\d?):(\d\d?)(?::(\d\d?))?")
_SIGN = r"[^\d\s/(]{0,3} ?"
_BLINDS = re.compile(rf"(?:{NUMBER}) ?{_SIGN}/{_SIGN}({NUMBER})(?![\d/])")
_TOTAL = re.compile(r"\n[ \t]*Total [Pp]ot ?\(?(.*)")
_FEE = re.compile(rf"(?:Rake|Jackpot|Bingo|Fortune|Tax|JP [Ff]ee):? \(?{_SIGN}({NUMBER})")
_WINS = rf" wins +{_SIGN}({NUMBER})"
_JACKPOT_FEE = UNIT // 4  # which WPN once took without a word
_SHORTENED = re.compile(r"(\d{1,9})(?:[.,](\d{1,3}))?([kM])\b")


def starts(text: str) -> list[int]:
    found = []
    for anchor in _ANCHOR.finditer(text):
        at = anchor.start()
        earliest = max(0, at - 200)
        line = text.rfind("\n", earliest, at) + 1 or earliest
        if 'said, "' in text[line:at]:  # chat that quotes a header
            continue
        if anchor[0] == "Game started at:":
            found.append(at)
        else:
            brand = _BRAND.search(text[line:at])
            found.append(line + brand.start() if brand else line)
    return found


def read_hand(transcript: Transcript, text: str) -> bool:
    """Fill `transcript`, or say that `text` begins with no header."""
    text = text.lstrip()
    title = text[:400].partition("\n")[0]
    for header, site, read in _SITES:
        if found := header.match(title):
            transcript.site = site or found["brand"].strip()
            transcript.id = found["id"]
            marks_button = "is the button" in text or "Set dealer" in text  # quicker to find
            if marks_button and (button := _BUTTON.search(text)):
                transcript.button = int(button[1] or button[2])
            if time := _TIME.search(title):
                fields = (int(field or 0) for field in time.groups())
                transcript.time = "{}-{:02}-{:02} {:02}:{:02}:{:02}".format(*fields)
            read(transcript, title[found.end() :], text)
            if "Uncalled bet" in text or "Return uncalled" in text:
                transcript.with_uncalled = (False,)
            if transcript.tournament:
                transcript.currency = ""
            return True
    if _ANCHOR.search(title):
        raise Unreadable(f"its header is damaged, or of another site: {quoted(title)}")
    return False


def _read_title(transcript: Transcript, title: str) -> None:
    title = _TIME.split(title, maxsplit=1)[0]
    check_game(transcript, title)
    transcript.tournament, blinds = _stakes(title)
    transcript.big_blind = amount(blinds) if blinds else 0


@lru_cache(maxsize=256)
def _stakes(title: str) -> tuple[bool, str]:
    """Whether it is of a tournament, and its big blind as written."""
    blinds = _BLINDS.findall(title)
    return re.search("tourn|trny", title, re.IGNORECASE) is not None, blinds[-1] if blinds else ""


def _read_total(transcript: Transcript, summary: str, after_rake: bool = False) -> None:
    if total := _TOTAL.search(summary):
        transcript.pot = amount(total[1])
        if short := _SHORTENED.match(total[1]):
            scale, decimals = UNIT * (1000 if short[3] == "k" else 10**6), short[2] or ""
            transcript.rounding = scale // 10 ** len(decimals)
            transcript.pot = int(short[1] + decimals) * transcript.rounding
        fees = _FEE.findall(total[1])
        if fees or after_rake:
            transcript.rake = sum(map(amount, fees))
            transcript.pot += transcript.rake * after_rake


def _pokerstars(transcript: Transcript, title: str, text: str) -> None:
    """Also GGPoker, and the apps and converters that imitate PokerStars."""
    _read_title(transcript, title)
    if cap := re.search(rf"- {_SIGN}({NUMBER}) Cap -", title):
        transcript.cap = amount(cap[1])
    _read_total(transcript, read_lines(transcript, text, colon=True))
    if "Uncalled bet" not in text:  # as from a tracker, which may state the pot after rake
        transcript.omitted = transcript.rake or 0


def _winamax(transcript: Transcript, title: str, text: str) -> None:
    _read_title(transcript, title)
    transcript.tournament = text.startswith("Winamax Poker - Tournament")
    _read_total(transcript, read_lines(transcript, text), after_rake=True)


def _wpn(transcript: Transcript, title: str, text: str) -> None:
    _read_title(transcript, title)
    _read_total(transcript, read_lines(transcript, text), after_rake=True)


def _old_wpn(transcript: Transcript, title: str, text: str) -> None:
    """Its header names neither the limit nor the currency."""
    game = re.search(r"Game ID: (\d+) (\S+)(.*)", text)
    if not game:
        return
    transcript.id = game[1]
    check_game(transcript, game[3].rpartition("(")[2])
    transcript.big_blind = amount(game[2].rpartition("/")[2])
    transcript.tournament = re.search(r", Table \d+ \(", game[3]) is not None
    summary = read_lines(transcript, text, prefix="Player ")
    transcript.currency = "$"
    if total := re.search(r"^[ \t]*Pot: (.*)", summary, re.MULTILINE):
        transcript.rake = sum(map(amount, _FEE.findall(total[1])))
        transcript.pot = amount(total[1]) + transcript.rake
        transcript.omitted = 0 if "JP fee" in total[1] else _JACKPOT_FEE


def _ignition(transcript: Transcript, title: str, text: str) -> None:
    """Players are named by position, and a tournament's seat numbers are its entrants'."""
    _read_title(transcript, title)
    transcript.readings = (RAISE_IS_TOTAL, ADDED)
    # It sometimes writes a line several times over.
    text = "\n".join([line for line, _ in itertools.groupby(text.split("\n"))])
    hero = re.search(r"Seat \d+: (.{1,20}?) +\[ME\]", text)
    transcript.hero = hero and hero[1]
    summary = read_lines(transcript, text.replace("  [ME]", "").replace(" [ME]", ""), colon=True)
    _read_total(transcript, summary)
    transcript.seats = {name: _position(name, len(transcript.stacks)) for name in transcript.stacks}
    transcript.button = transcript.seats.get("Dealer")
    transcript.big_blind_player = "Big Blind"
    if any(action.player == "Small Blind" for action in transcript.actions) and not any(
        post.player == "Small Blind" for post in transcript.posts
    ):
        raise Unreadable("the small blind acts, but its post is missing")
    if transcript.rake is None and "*** SUMMARY" in text:  # Zone's summaries are often empty
        transcript.won = _sum_of(r": Hand [Rr]esult(.*)", text)


@lru_cache(maxsize=256)
def _position(name: str, players: int) -> int:
    late = {"Dealer": players + 1, "Small Blind": players + 2, "Big Blind": players + 3}
    return late.get(name) or int(re.sub(r"\D", "", name)[:3] or 0)


def _read_second_line(transcript: Transcript, text: str) -> None:
    """888 and PartyPoker name the game under the header, and then the date."""
    lines = text[:600].partition("\n")[2].lstrip().split("\n")
    title, _, time = lines[0].rpartition(" - ") if " - " in lines[0] else (lines[0], "", "")
    transcript.time = time.strip(" *")
    _read_title(transcript, title)
    if re.search(r"^[ \t]*(Tournament #|Trny:)|Buy-in", text[:1200], re.MULTILINE):
        transcript.tournament = True


def _sum_of(pattern: str, text: str) -> int | None:
    found = re.findall(pattern, text, re.MULTILINE)
    return sum(map(amount, found)) if found else None


def _888(transcript: Transcript, title: str, text: str) -> None:
    _read_second_line(transcript, text)
    transcript.won = _sum_of(r" collected \[(.*)\]", read_lines(transcript, _in_english(text)))
    if transcript.won is None:
        _read_winners(transcript, text)


def _in_english(text: str) -> str:
    """Two letters mean other cards in other languages, so the rest of the hand decides.

    `V` is the Dutch queen, but the jack beside a French `R` or `D`. `c` is hearts beside the `p`
    and `t` of Spanish.
    """
    if "V" in text and re.search(r"[\[,] ?[RD][cdhspt][ ,\]]", text):
        text = re.sub(r"(?<=[\[,] )V(?=[cdhspt][ ,\]])", "J", text)
    if re.search(r"[\[,] \w[pt][ ,\]]", text):
        suits = {"c": "h", "t": "c", "p": "s"}
        text = re.sub(r"(?<=[\[,] \w)[cpt](?=[ ,\]])", lambda suit: suits[suit[0]], text)
    return text


def _read_winners(transcript: Transcript, text: str) -> None:
    transcript.with_uncalled = (True, False)
    for line in re.findall(r"^.* wins .*", text[text.rfind("\n", 0, text.find(" wins ")) :], re.M):
        name = line.partition(" wins ")[0].strip()
        if (name in transcript.stacks or ":" not in name) and "ounty" not in line[len(name) :]:
            transcript.won = (transcript.won or 0) + (_sum_of(_WINS, line) or 0)


def _partypoker(transcript: Transcript, title: str, text: str) -> None:
    if " Blinds " in text[:200] and " - ***" in text[:200]:  # 888's layout with no brand
        transcript.site = "888"
        _888(transcript, title, text)
        return
    _read_second_line(transcript, text)
    if " is sitting out" in text or " the table." in text:  # on a Mac, these lack a line's end
        text = re.sub(r"( is sitting out| the table\.)(?=[^\s.])", "\\1\n", text)
    summary = read_lines(transcript, text)
    # When the level has just changed, the header still has the old blinds.
    if levels := re.findall(r"Blinds(?:-Antes)? ?\(([^/\n]{1,30})/([^)\n-]{1,30})", text):
        transcript.big_blind = amount(levels[-1][1])
        if all(post.verb == Verb.ANTE for post in transcript.posts):
            _add_silent_blinds(transcript, amount(levels[-1][0]), text)
    if total := re.search(r"^ *Main Pot:.*", summary, re.MULTILINE):
        transcript.rake = sum(map(amount, _FEE.findall(total[0])))
        pots = _sum_of(rf"Pot(?: \d+)?: *{_SIGN}({NUMBER})", total[0]) or 0
        transcript.pot = pots + transcript.rake
        transcript.rounding = transcript.pot // 10**6  # it counts chips in single precision
    else:
        _read_winners(transcript, text)


def _add_silent_blinds(transcript: Transcript, small_blind: int, text: str) -> None:
    """PartyPoker's older tournaments have no lines for the blinds."""
    button, seats = transcript.button or 0, transcript.seats
    seen = {each.player for each in (*transcript.posts, *transcript.actions)} | {*transcript.cards}
    playing = [player for player in seats if player in seen or f"{player} wins " in text]
    playing.sort(key=lambda player: (seats[player] <= button, seats[player]))
    if len(playing) < 2:
        return
    opener = transcript.actions[0].player if transcript.actions else None
    if len(playing) == 2:
        playing.sort(key=lambda player: player != (opener or playing[1]))
    if len(playing) > 2 and opener == playing[1]:  # the small blind's seat is empty
        playing.insert(0, "")
    else:
        transcript.posts.append(Action(playing[0], Verb.SMALL_BLIND, small_blind))
    transcript.posts.append(Action(playing[1], Verb.BIG_BLIND, transcript.big_blind))
    transcript.clips_posts = True


def _tracker(transcript: Transcript, title: str, text: str) -> None:
    """iPoker's hands as its client and the trackers export them in prose."""
    _read_title(transcript, title)
    transcript.readings = (RAISE_IS_TOTAL, ADDED)
    summary = read_lines(transcript, text, colon=True)
    _read_total(transcript, summary, after_rake=True)
    if transcript.pot is None:
        transcript.won = _sum_of(r": wins (.*)", summary)


_ID = r"(?P<id>[\w-]{1,60})"
_SITES: tuple[tuple[re.Pattern[str], str, Callable[[Transcript, str, str], None]], ...] = tuple(
    (re.compile(header), site, read)
    for header, site, read in (
        (rf"(?i:PokerStars[\w ]{{0,30}}? (?:Hand|Game)) #{_ID}:", "PokerStars", _pokerstars),
        (rf"Poker Hand #{_ID}:", "GGPoker", _pokerstars),
        (rf"Winamax Poker - .*HandId: #{_ID}", "Winamax", _winamax),
        (rf"\*+ *Hand History [Ff]or Game {_ID}", "PartyPoker", _partypoker),
        (rf"\*+ .{{1,60}} Hand History [Ff]or Game {_ID}", "888", _888),
        (rf"(?:Game )?Hand #{_ID} -", "WPN", _wpn),
        (r"Game started at:(?P<id>)", "WPN", _old_wpn),
        (rf"(?:Ignition|Bovada|Bodog)[\w. ]{{0,20}} Hand #{_ID}", "Ignition", _ignition),
        (rf"GAME #{_ID}", "iPoker", _tracker),
        (rf"(?P<brand>\w+)_GAME #{_ID}", "", _tracker),
        (rf"(?P<brand>[\w. ]{{1,40}}) Hand #{_ID}:", "", _pokerstars),
    )
)
