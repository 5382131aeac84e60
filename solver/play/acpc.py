"""Play heads-up no-limit at a dealer of the Annual Computer Poker Competition, by protocol 2.0.

The dealer sends `MATCHSTATE:position:hand:betting:cards` after every action, and whoever is to act
sends that line back with `:f`, `:c` or `:rN`. Position 0 is the big blind, and N is the player's
sum over the whole hand. The dealer never states the stacks or the blinds.
"""

from __future__ import annotations

import contextlib
import itertools
import re
import socket
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from solver.errors import InputError, in_field, quoted
from solver.files import StrPath, check_writable
from solver.play.hand import WAGERS, Hand
from solver.play.match import MatchResult, Player, answered, check_agent, warm_up
from solver.play.phh import Played, phh_log
from solver.play.pots import read_holdings
from solver.play.seating import Seating, seating
from solver.preflop.table import Table
from solver.solving.options import check_count, positive_number

_STATE = re.compile(r"MATCHSTATE:([01]):(\d{1,10}):((?:[cf/]|r\d{1,10})*):(\w*)\|(\w*)((?:/\w*)*)")
_LONGEST_LINE = 8192
_SECONDS_TO_CONNECT = 10
_OTHER_GAME = "if its game is heads-up no-limit, give its --stack and --blinds"


class Game(NamedTuple):
    chips: Seating
    table: Table  # the same in big blinds, for the agent


class State(NamedTuple):
    number: int
    seat: int  # ours
    cards: tuple[str | None, ...]  # by seat
    chips: Hand
    hand: Hand  # the same at the table


def acpc_game(stack: int, blinds: Sequence[int] | str) -> Game:
    parts = re.split(r"[/, ]+", blinds.strip()) if isinstance(blinds, str) else blinds
    if not isinstance(parts, list | tuple) or len(parts) != 2:
        raise InputError(f"blinds: {quoted(blinds)} is not two blinds; write them as in 50/100")
    numbers = (int(p) if isinstance(p, str) and re.fullmatch("[0-9]{1,9}", p) else p for p in parts)
    small, big = sorted(check_count("blinds", number, 1) for number in numbers)
    if check_count("stack", stack, 1) <= big:
        raise InputError(
            f"stack: it is in the dealer's chips, so give more than the blind of {big}"
        )
    table = Table(seats=2, stack=stack / big, blinds=[small / big, 1])
    return Game(seating([stack] * 2, [small, big], big_blind=big, lenient=False), table)


def _within(hand: Hand, total: float) -> Hand:
    """The legal bet or raise that is nearest to `total`."""
    if hand.raise_limits is None:
        return hand.play("call" if hand.to_call else "check")
    least, most = hand.raise_limits
    return hand.play("raise" if any(hand.bets) else "bet", min(max(total, least), most))


def _settled(chips: Hand) -> float:
    """What the seat to act put in on the earlier streets."""
    seat = chips.seat or 0
    return chips.seating.stacks[seat] - chips.stacks[seat] - chips.bets[seat]


def read_state(game: Game, line: str) -> State:
    if not (match := _STATE.fullmatch(line)):
        raise InputError("it is not a state of a heads-up no-limit match")
    position, number, betting, big_blinds, small_blinds, board = match.groups()
    chips, hand = Hand(game.chips), Hand(game.table)
    for actions, cards in itertools.zip_longest(betting.split("/"), board.split("/"), fillvalue=""):
        if cards:
            chips, hand = chips.deal(cards), hand.deal(cards)
        for action in re.findall(r"r\d+|.", actions):
            if action[0] == "r":
                total = int(action[1:]) - _settled(chips)
                chips = chips.play("raise" if any(chips.bets) else "bet", total)
                hand = _within(hand, total / game.chips.big_blind)
            else:
                verb = "fold" if action == "f" else "call" if chips.to_call else "check"
                chips, hand = chips.play(verb), hand.play(verb)
    seat, held = 1 - int(position), (small_blinds or None, big_blinds or None)
    if read_holdings(hand.names, hand.board_cards, held)[seat] is None or hand.cards_due:
        raise InputError("cards are missing")
    if hand.over and len(hand.live) == 2 and None in held:
        raise InputError("the showdown lacks the opponent's cards")
    return State(int(number), seat, held, chips, hand)


def reply(state: State, action: str) -> str:
    """An agent's action in the dealer's words, rounded to whole chips."""
    step, chips = answered(state.hand, action).steps[-1], state.chips
    if step.verb in WAGERS:
        step = _within(chips, round(step.total * chips.seating.big_blind)).steps[-1]
    if step.verb in WAGERS:
        return f"r{round(_settled(chips) + step.total)}"
    return "f" if step.verb == "fold" else "c"


def _connect(host: str, port: int) -> socket.socket:
    if check_count("port", port, 1) > 65535:
        raise InputError(f"port: {port} is over 65535; give one of those that the dealer prints")
    try:
        dealer = socket.create_connection((host, port), _SECONDS_TO_CONNECT)
    except (OSError, UnicodeError, TypeError) as error:
        raise InputError(
            f"cannot reach a dealer at {quoted(host)}, port {port}: "
            f"{str(getattr(error, 'strerror', None) or error).lower()}; "
            "start it first, and give one of the ports that it prints"
        ) from None
    dealer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return dealer


def _lines(dealer: socket.socket) -> Iterator[str]:
    """All but comments, until it hangs up. It wakes often: on Windows, Ctrl-C ends no wait."""
    dealer.settimeout(0.5)
    rest = b""
    while True:
        try:
            received = dealer.recv(4096)
        except TimeoutError:
            continue
        except OSError:
            received = b""
        *whole, rest = (rest + received).split(b"\n")
        for line in (each.decode("ascii", "replace").strip() for each in whole):
            if line and line[0] not in "#;":
                yield line
        if len(rest) > _LONGEST_LINE:
            raise InputError("the dealer sent a line with no end")
        if not received:
            if rest.strip():
                raise InputError("the dealer hung up in the middle of a line")
            return


def _send(dealer: socket.socket, line: str) -> None:
    with contextlib.suppress(OSError):  # the next read finds that it hung up
        dealer.sendall(f"{line}\r\n".encode())


def _finished_hands(
    dealer: socket.socket, game: Game, decide: Callable[[State], str]
) -> Iterator[State]:
    last = None
    for line in _lines(dealer):
        try:
            state = read_state(game, line)
        except InputError as error:
            raise InputError(
                f"the dealer sent {quoted(line, 200)}: {error}; {_OTHER_GAME}"
            ) from None
        if last and not last.hand.over and state.number != last.number:
            raise InputError(f"the dealer left hand {last.number} unfinished; {_OTHER_GAME}")
        if state.hand.over and state != last:
            yield state
        elif state.hand.seat == state.seat:
            _send(dealer, f"{line}:{decide(state)}")
        last = state
    if last is None or not last.hand.over:
        when = f"in the middle of hand {last.number}" if last else "before the first hand"
        raise InputError(f"the dealer hung up {when}")


def play_acpc(
    agent: Player,
    host: str,
    port: int,
    *,
    stack: int = 20000,
    blinds: Sequence[int] | str = (50, 100),
    time: float | None = None,
    log: StrPath | None = None,
    progress: Callable[[Played], object] | None = None,
) -> MatchResult:
    """Play until the dealer ends the match. `stack` and `blinds` are its game's, in chips.

    If the dealer hangs up within a hand or sends nonsense, the result has the hands so far, and
    its `problem` says why. Where the agent fails, it checks or folds, and that is among `faults`.
    """
    game, hands, samples, faults = acpc_game(stack, blinds), [], [], []
    time = None if time is None else positive_number("time", time)
    check_agent("agent", agent)
    if log is not None:
        with in_field("log"):
            check_writable(log)

    def decide(state: State) -> str:
        try:
            return reply(
                state, agent.act(state.hand, cards=state.cards[state.seat] or "", time=time)
            )
        except Exception as error:  # it costs one hand, where leaving would cost the match
            faults.append(f"hand {state.number}: {type(error).__name__}: {error}")
            return "f" if state.hand.to_call else "c"

    problem, interrupted = None, False
    with _connect(host, port) as dealer, phh_log(log) as write:
        warm_up(agent, game.table)  # the dealer starts no clock before it has the version
        _send(dealer, "VERSION:2.0.0")
        try:
            for state in _finished_hands(dealer, game, decide):
                players = ("metacfr", "opponent")[:: -1 if state.seat else 1]
                net = state.chips.result(state.cards).net
                hands.append(Played(state.chips, players, state.cards, net))
                samples.append(net[state.seat] / game.chips.big_blind)
                write(hands[-1], len(hands))
                if progress:
                    progress(hands[-1])
        except InputError as error:
            problem = str(error)
        except KeyboardInterrupt:
            interrupted = True
    return MatchResult(tuple(hands), tuple(samples), problem, tuple(faults), interrupted)
