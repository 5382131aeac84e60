"""A random user, on a disk that fills up now and then, finds again all that was acknowledged."""

import json
import random
from collections import Counter

from solver.app import solves

SPOT = {"board": "2c2d2h3c3d", "oop": "AA,QQ", "ip": "KK", "pot": 100, "stack": 100}
NAMES = ["plain", "Ривер", "河牌 練習", "हिन्दी", "a/b: c?", "🂡"]


class User:
    """Each step acts through the routes, and notes down only what they acknowledge."""

    def __init__(self, app, seed):
        self.app, self.random, self.seen = app, random.Random(seed), Counter()
        self.solves, self.locks, self.scores, self.drafts = {}, {}, {}, {}  # the first three by key
        self.warned = False  # that the next Ctrl-C will end the app in any case

    def post(self, route, body):
        """None if it was refused, which only a full disk excuses."""
        reply = self.app.send("POST", f"/api/{route}", json.dumps(body))
        answer = json.loads(reply.body)
        if reply.status == 200 and "not_kept" not in answer:
            self.seen["put away"] += bool(answer.get("put_away"))
            return answer
        assert self.app.disk_is_full and "no space left" in str(answer), answer
        self.seen[f"refused {route.split('/')[0]}"] += 1
        return None

    def note(self, solve):
        done = self.app.wait(solve["id"], lambda record: record["state"] == "idle")
        self.solves[done["key"]] = done
        self.locks.setdefault(done["key"], {})
        self.scores.setdefault(done["key"], [])

    def some_open(self):
        return self.random.choice(self.app.get("solves") or [None])

    def start(self, _):
        asked = {"spot": SPOT, "name": self.random.choice(NAMES)}
        asked["options"] = {"iterations": self.random.randrange(1, 30), "threads": 1}
        if started := self.post("solves", asked):
            self.note(started)

    def go_on(self, solve):
        if solve["resumable"]:
            limits = {"iterations": solve["iterations"] + 3}
            self.note(self.post(f"solves/{solve['id']}/run", {"options": limits}))

    def save(self, solve):
        """Perhaps over the file of another open solve."""
        name = self.some_open()["file"] or f"save-{self.random.getrandbits(32)}"
        asked = {"file": name, "replace": True, "small": self.random.random() < 0.2}
        if saved := self.post(f"solves/{solve['id']}/save", asked):
            assert saved["saved"]

    def lose_file(self, solve):
        if solve["file"]:
            (self.app.folder / solve["file"]).unlink()
            assert not self.app.get(f"solves/{solve['id']}")["saved"]
            self.seen["file lost"] += 1

    def reopen(self, _):
        if self.solves:
            self.find(self.random.choice(list(self.solves.values())))

    def find(self, known):
        if found := self.post("solves", {"solve": known["id"]}):
            for name in ("key", "name", "options", "iterations", "exploitability_pct", "made"):
                assert found[name] == known[name], name

    def lock(self, solve):
        name, share = f"lock-{self.random.randrange(3)}", self.random.random()
        lock = {"line": "", "hands": "AA", "strategy": {"check": share, "allin": 1 - share}}
        change = None if share < 0.2 else lock
        if self.post(f"locks/{solve['key']}", {"id": name, "change": change}) is not None:
            self.locks[solve["key"]][name] = change

    def practise(self, solve):
        seed = self.random.getrandbits(32)
        asked = {"seed": seed, "seat": "oop", "choices": ["check"], "score": str(seed)}
        played = [self.post(f"solves/{solve['id']}/practice", asked) for _ in ("once", "again")]
        if played[0]:
            self.scores[solve["key"]].append(played[0]["reviews"][0]["loss"])

    def edit(self, _):
        """One of two tabs, each of which goes on with the draft that it was last given."""
        tab = self.random.choice("ab")
        name, revision, _ = self.drafts.get(tab, ("shared", 0, None))
        form = {"spot": SPOT | {"pot": self.random.randrange(1, 999)}, "edited": True}
        if kept := self.post(f"drafts/{name}", {"form": form, "writer": tab, "revision": revision}):
            self.drafts[tab] = kept["id"], kept["revision"], form

    def switch_disk(self, _):
        self.app.disk_is_full = not self.app.disk_is_full

    def restart(self, _):
        self.app.disk_is_full &= not self.warned
        self.warned = not self.app.restart()
        self.seen["stayed" if self.warned else "restarted"] += 1

    def check(self):
        for key, locks in self.locks.items():
            assert self.app.get(f"locks/{key}") == {n: lock for n, lock in locks.items() if lock}
            scores, losses = self.app.get(f"scores/{key}"), self.scores[key]
            assert (scores["decisions"], scores["loss"]) == (len(losses), sum(losses))
        for name, _, form in self.drafts.values():
            assert self.app.get(f"drafts/{name}")["form"] == form


def test_nothing_that_was_acknowledged_is_ever_lost(quick, monkeypatch):
    monkeypatch.setattr(solves, "MOST_OPEN", 2)
    user = User(quick, seed=0)
    steps = [user.start, user.go_on, user.save, user.lose_file, user.reopen, user.lock]
    steps = 2 * [*steps, user.practise, user.edit, user.switch_disk] + [user.restart]
    for number in range(200):
        solve = user.some_open()
        (user.random.choice(steps) if solve else user.start)(solve)
        if number % 25 == 0:
            user.check()
    quick.disk_is_full = False
    assert quick.restart()
    user.check()
    for known in user.solves.values():
        user.find(known)
    refusals = {f"refused {route}" for route in ("solves", "locks", "drafts")}
    assert {"put away", "file lost", "stayed", "restarted"} | refusals <= set(+user.seen)
