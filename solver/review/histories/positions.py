"""From a file's seats and posts to the `Seating` at which its hand is replayed."""

from __future__ import annotations

from solver.play.seating import MOST_SEATS, Seating, seating
from solver.review.histories.transcript import Action, Transcript, Unreadable, Verb, money

USUAL_STACK = 100  # in big blinds


def dealt_in(transcript: Transcript) -> list[str]:
    """Those who post or act, clockwise. A player who has a seat and does neither sat out."""
    acting = dict.fromkeys([action.player for action in transcript.posts])
    acting |= dict.fromkeys([a.player for a in transcript.actions if a.verb != Verb.STREET])
    if not transcript.posts:
        raise Unreadable("nobody posts a blind")
    # A big blind that all fold to may have no line.
    if transcript.big_blind_player in transcript.seats.keys() & transcript.cards.keys():
        acting[transcript.big_blind_player or ""] = None
    if len(acting) < 2:
        raise Unreadable("only one player takes part, so it was cancelled")
    if len(acting) > MOST_SEATS:
        raise Unreadable(f"it has {len(acting)} players, and {MOST_SEATS} is the most")
    for player in acting:
        if transcript.stacks.get(player) == 0:  # one who has just sat down
            transcript.stacks[player] = None
    if acting.keys() <= transcript.seats.keys():
        return sorted(acting, key=transcript.seats.__getitem__)
    return _in_order_of_acting(transcript, list(acting))


def _in_order_of_acting(transcript: Transcript, players: list[str]) -> list[str]:
    """Where a player has no seat line, the first round of betting shows where each sits."""
    strangers = [player for player in players if player not in transcript.seats]
    if len(strangers) > 1:
        raise Unreadable(f"{strangers[0]!r} and {strangers[1]!r} act, but have no seats")
    transcript.stacks[strangers[0]] = None
    order = []
    for action in transcript.actions:
        if action.verb == Verb.STREET or action.player in order:
            break
        order.append(action.player)
    posters = [post.player for post in transcript.posts if post.verb != Verb.ANTE]
    return list(dict.fromkeys([*order, *posters, *players]))


def arrange(
    transcript: Transcript, clockwise: list[str], small_is_live: bool
) -> tuple[list[str], Seating]:
    """The players with the big blind last, and their seating.

    A small blind that is posted out of turn is dead at most sites, but at some `small_is_live`.
    """
    posts = _named_posts(transcript)
    last = _big_blind_seat(transcript, posts, clockwise)
    players = clockwise[last + 1 :] + clockwise[: last + 1]
    count, seat_of = len(players), {player: seat for seat, player in enumerate(players)}
    big_blind = _size_of_big_blind(transcript, posts, players[-1])
    stacks = [_stack(transcript, player, big_blind) for player in players]
    blinds, antes, dead = [0] * count, [0] * count, [0] * count
    first, has_small_blind = 0, False
    for player, verb, amount, all_in in posts:
        seat = seat_of[player]
        left = stacks[seat] - blinds[seat] - antes[seat] - dead[seat]
        if transcript.clips_posts:
            amount = min(amount, left)
        elif amount > left + (blinds[seat] if verb == Verb.STRADDLE else 0):
            raise Unreadable(f"{player!r} posts {money(amount)} with only {money(left)}")
        if all_in and amount < left:
            stacks[seat] -= left - amount
        if verb == Verb.ANTE:
            antes[seat] += amount
        elif verb == Verb.SMALL_BLIND and seat == count - 2 and not blinds[seat]:
            blinds[seat], has_small_blind = amount, True
        elif verb == Verb.STRADDLE or (verb == Verb.BIG_BLIND and amount >= 2 * big_blind):
            if amount > max(blinds):
                first = (seat + 1) % count
            blinds[seat] = amount
        elif verb in (Verb.BIG_BLIND, Verb.ENTRY) and (amount >= big_blind or amount == left):
            live = max(0, min(amount, big_blind - blinds[seat]))
            blinds[seat], dead[seat] = blinds[seat] + live, dead[seat] + amount - live
        elif verb == Verb.BIG_BLIND or (small_is_live and verb != Verb.DEAD):
            blinds[seat] += amount
        else:
            dead[seat] += amount
    if count > 2 and antes[-1] and not any(antes[:-1]):  # one ante for the whole table
        dead[-1], antes[-1] = dead[-1] + antes[-1], 0
    # Of an ante that is more than any other player has, the rest goes back.
    largest = antes.index(max(antes))
    antes[largest] = min(antes[largest], max(stacks[:largest] + stacks[largest + 1 :]))
    all_in_before_it = antes[count - 2] == stacks[count - 2]
    if count == 2:
        button = _heads_up_button(transcript, players)
    elif has_small_blind or (all_in_before_it and not _on_button(transcript, players[-2])):
        button = count - 3
    else:
        button = _last_after_the_flop(transcript, players)
    return players, seating(
        stacks,
        blinds,
        antes=antes,
        dead=dead,
        extra=transcript.bonus,
        big_blind=big_blind,
        first=_opener(transcript, seat_of, first) if first else 0,
        button=button,
    )


def _named_posts(transcript: Transcript) -> list[Action]:
    """Ignition writes any post that takes a whole stack as `All-in`."""
    posts = transcript.posts
    if all(post.verb != Verb.SHORT_POST for post in posts):
        return posts
    anted = {post.player for post in posts if post.verb == Verb.ANTE}
    named: list[Action] = []
    for post in posts:
        if post.verb == Verb.SHORT_POST:
            verbs = {other.verb for other in (*posts, *named)}
            if anted and post.player not in anted:
                post = post._replace(verb=Verb.ANTE)
            elif Verb.BIG_BLIND not in verbs and transcript.big_blind_player in (None, post.player):
                post = post._replace(verb=Verb.BIG_BLIND)
            else:
                post = post._replace(verb=Verb.SMALL_BLIND)
        named.append(post)
    return named


def _big_blind_seat(transcript: Transcript, posts: list[Action], clockwise: list[str]) -> int:
    """Newcomers post big blinds too. The real one follows the small blind, or else the button."""
    count = len(clockwise)
    smalls = [clockwise.index(post.player) for post in posts if post.verb == Verb.SMALL_BLIND]
    bigs = [clockwise.index(post.player) for post in posts if post.verb == Verb.BIG_BLIND]
    if len(bigs) == 1:
        return bigs[0]
    if bigs:
        following = [seat for small in smalls[:1] for seat in bigs if seat == (small + 1) % count]
        return (following or bigs)[0]
    # The ante took all that the big blind had.
    if transcript.big_blind_player in clockwise:
        return clockwise.index(transcript.big_blind_player or "")
    spent = {post.player for post in posts if post.amount == transcript.stacks.get(post.player)}
    if smalls:
        seat = (smalls[0] + 1) % count
    else:
        passed = sum(transcript.seats.get(p, 0) <= (transcript.button or 0) for p in clockwise)
        seat = (passed + (count > 2)) % count
    if clockwise[seat] not in spent:
        raise Unreadable("nobody posts the big blind")
    return seat


def _size_of_big_blind(transcript: Transcript, posts: list[Action], player: str) -> int:
    """The post says more than the header, unless the player was short of it."""
    own = [post for post in posts if post.player == player]
    posted = next((post.amount for post in own if post.verb == Verb.BIG_BLIND), 0)
    short = sum(post.amount for post in own) == transcript.stacks[player]
    if posted and not short and not any(post.all_in for post in own):
        if not transcript.names_limit and transcript.big_blind == 2 * posted:
            raise Unreadable("it is fixed-limit, not no-limit hold'em")
        return posted
    small = max((post.amount for post in posts if post.verb == Verb.SMALL_BLIND), default=0)
    if size := max(posted, transcript.big_blind if transcript.big_blind > small else 2 * small):
        return size
    raise Unreadable("it does not show the size of the big blind")


def _stack(transcript: Transcript, player: str, big_blind: int) -> int:
    stack = transcript.stacks[player]
    if stack is None:
        spent = sum(
            a.amount for a in (*transcript.posts, *transcript.actions) if a.player == player
        )
        stack = max(USUAL_STACK * big_blind, *[a.amount for a in transcript.actions], spent)
    return min(stack, transcript.cap or stack)


def _on_button(transcript: Transcript, player: str) -> bool:
    return transcript.seats.get(player, -1) == transcript.button


def _first_after_the_flop(transcript: Transcript) -> str | None:
    verbs = [action.verb for action in transcript.actions]
    later = transcript.actions[verbs.index(Verb.STREET) :] if Verb.STREET in verbs else []
    return next((action.player for action in later if action.verb != Verb.STREET), None)


def _heads_up_button(transcript: Transcript, players: list[str]) -> int:
    """A few tables put the big blind on the button, as when a third player has just left."""
    return int(
        _on_button(transcript, players[1]) and _first_after_the_flop(transcript) != players[1]
    )


def _last_after_the_flop(transcript: Transcript, players: list[str]) -> int:
    """With no small blind the big one is first, unless a newcomer sits just before it."""
    count = len(players)
    return count - 3 if _on_button(transcript, players[-3]) else count - 2


def _opener(transcript: Transcript, seat_of: dict[str, int], after_straddle: int) -> int:
    """Sites differ on who begins after a straddle, so the file decides."""
    opening = transcript.actions[:1]
    if opening and opening[0].verb != Verb.STREET:
        return seat_of[opening[0].player]
    return after_straddle
