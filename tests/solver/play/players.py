"""Simple agents, and dealers on 127.0.0.1, for the tests of matches."""

import contextlib
import random
import socket
from concurrent.futures import ThreadPoolExecutor

import pyspiel

GAME = (
    "universal_poker(betting=nolimit,bettingAbstraction=fullgame,numPlayers=2,numRounds=4,"
    "stack={stack} {stack},blind={big} {small},firstPlayer=2 1 1 1,numSuits=4,numRanks=13,"
    "numHoleCards=2,numBoardCards=0 3 1 1)"
)


class Wild:
    """Any legal action, in sizes that are not whole chips."""

    def __init__(self, seed=0):
        self.rng = random.Random(seed)

    def act(self, hand, cards, time):
        if hand.raise_limits and self.rng.random() < 0.35:
            least, most = hand.raise_limits
            total = min(least + self.rng.choice([0, 3, 3, 500]) * self.rng.random(), most)
            return f"{'raise' if any(hand.bets) else 'bet'} {total:.6f}"
        return self.rng.choice(["fold", "call", "call", "call"]) if hand.to_call else "check"


class Says:
    def __init__(self, *actions):
        self.actions = actions

    def act(self, hand, cards, time):
        return next((each for each in self.actions if each in hand.legal), self.actions[0])


@contextlib.contextmanager
def dealer(deal):
    """Run `deal(stream)` for one client. Gives the port, and the future of what it returns."""

    def serve():
        with server.accept()[0] as client, client.makefile("rw", newline="") as stream:
            client.settimeout(60)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            assert stream.readline() == "VERSION:2.0.0\r\n"
            return deal(stream)

    with socket.create_server(("127.0.0.1", 0)) as server, ThreadPoolExecutor(1) as pool:
        server.settimeout(60)
        yield server.getsockname()[1], pool.submit(serve)


def _view(state, position, number):
    betting, cards = str(state).split("ACPC State: STATE:0:")[1].splitlines()[0].split(":")
    holes, slash, board = cards.partition("/")
    shown = state.is_terminal() and "f" not in betting
    holes = [hole * (shown or seat == position) for seat, hole in enumerate(holes.split("|"))]
    return f"MATCHSTATE:{position}:{number}:{betting}:{'|'.join(holes)}{slash}{board}"


def openspiel_match(stream, hands, stack=20000, small=50, big=100):
    """Deal by OpenSpiel's rules, and play the other seat at random. Gives the client's winnings."""
    game = pyspiel.load_game(GAME.format(stack=stack, small=small, big=big))
    rng, winnings = random.Random(1), []
    for number in range(hands):
        state, position = game.new_initial_state(), number % 2
        while True:
            while state.is_chance_node():
                state.apply_action(rng.choice(state.legal_actions()))
            print(line := _view(state, position, number), end="\r\n", file=stream, flush=True)
            if state.is_terminal():
                break
            legal = state.legal_actions()
            action = rng.choice([1, 1, 1, legal[0], rng.choice(legal[:300])])
            if state.current_player() == position:
                echo, _, word = stream.readline().removesuffix("\r\n").rpartition(":")
                action = int(word[1:]) if word[0] == "r" else "fc".index(word)
                assert echo == line and action in legal
            state.apply_action(action)
        winnings.append(state.returns()[position])
    return winnings
