"""Every request here goes to the server that the fixture started. Other sites are only headers."""

import itertools
import json
import os
import re
from pathlib import Path
from urllib.parse import quote
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import psutil
import pytest

from solver import Spot, save, solve
from solver.app.guard import MAX_REQUEST_BYTES
from solver.app.routes import Api, application

ROUTES = [
    (method, route.path)
    for route in application(Api(None, None)).routes
    for method in route.methods
]
API = [(method, path) for method, path in ROUTES if path.startswith("/api/") and method != "HEAD"]
SPOT = {"board": "2c2d2h3c3d", "oop": "AA,QQ", "ip": "KK"}


def upload(app, text, name="mine.yaml"):
    reply = app.send("POST", f"/api/read?name={quote(name)}", text)
    return reply.status, json.loads(reply.body)


def test_it_listens_on_the_loopback_address_only(app):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{32}", app.address)
    sockets = psutil.Process(app.process.pid).net_connections()
    assert [tuple(s.laddr) for s in sockets if s.status == "LISTEN"] == [("127.0.0.1", app.port)]


def test_only_the_bare_page_answers_without_the_token(app):
    wrong = "x" * len(app.token)
    for method, path in ROUTES:
        status = 401 if path.startswith("/api/") else 200
        path = path.format(id="0", key="0", package="app", name="main.js")
        for query, headers in [
            ("", {}),
            (f"?token={wrong}", {}),
            ("?token=%C3%A9", {}),
            ("?token=", {"Cookie": f"metacfr-{app.port}={wrong}"}),
            ("", {"Cookie": f"metacfr-{app.port}={app.token}", "Sec-Fetch-Site": "same-site"}),
            ("", {"Authorization": f"Bearer {app.token[:-1]}"}),
        ]:
            reply = app.send(method, path + query, headers=headers)
            assert (reply.status, reply.headers["Set-Cookie"]) == (status, None), (method, path)
            assert app.token.encode() not in reply.body


def test_the_token_lets_in_by_header_or_address_and_only_a_script_by_cookie(app):
    script = build_opener(ProxyHandler({}), HTTPCookieProcessor())
    for address in (app.address, f"http://127.0.0.1:{app.port}/api/solves"):
        with script.open(address) as reply:
            assert reply.status == 200
    browsers = {"Sec-Fetch-Site": "none"}, {"Upgrade-Insecure-Requests": "1"}
    for path, headers in zip(("/api/solves", "/"), browsers, strict=True):
        reply = app.send("GET", f"{path}?token={app.token}", headers=headers)
        assert (reply.status, reply.headers["Set-Cookie"]) == (200, None)
        assert "frame-ancestors 'none'" in reply.headers["Content-Security-Policy"]
    own = app.credentials | {"Origin": f"http://127.0.0.1:{app.port}"}
    assert app.send("GET", "/api/solves", headers=own).status == 200


def test_a_person_who_is_refused_is_told_in_words(app):
    reply = app.send("GET", "/api/solves", headers={"Accept": "text/html"})
    assert (reply.status, reply.headers.get_content_type()) == (401, "text/html")
    assert b"open the address" in reply.body


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Host", "example.org"),
        ("Host", "example.org:{port}"),
        ("Host", "127.0.0.1.example.org:{port}"),
        ("Host", "127.0.0.1:1"),
        ("Origin", "http://example.org"),
        ("Origin", "http://127.0.0.1:1"),
        ("Origin", "http://127.0.0.1:{port}.example.org"),
        ("Origin", "null"),
    ],
)
def test_another_site_is_refused_even_with_the_token(app, header, value):
    headers = app.credentials | {header: value.format(port=app.port)}
    for method, path in [("GET", f"/?token={app.token}"), ("POST", "/api/solves")]:
        reply = app.send(method, path, json.dumps({"spot": SPOT}), headers)
        assert (reply.status, reply.headers["Access-Control-Allow-Origin"]) == (403, None)
    assert app.get("solves") == []


def test_every_route_refuses_another_site_and_an_oversized_request_before_its_body(app):
    refusals = [
        ({"Host": "example.org"}, 403),
        ({"Origin": "http://example.org"}, 403),
        ({"Content-Length": str(MAX_REQUEST_BYTES + 1)}, 413),
    ]
    for method, path in ROUTES:
        path = path.format(id="0", key="0", package="app", name="main.js")
        for headers, status in refusals:
            reply = app.send(method, path, headers=app.credentials | headers)
            assert reply.status == status, (method, path)
    assert list(app.folder.iterdir()) == []


def test_every_route_answers_a_bad_id_or_body_in_json_and_without_a_fault(quick):
    for method, path in API:
        names = ("0", "A.b", "%00", "x" * 300) if "{" in path else ("",)
        for name, body in itertools.product(names, ("{}", "[")):
            if path != "/api/events":  # which never ends
                reply = quick.send(method, path.format(id=name, key=name), body)
                answer = json.loads(reply.body)
                refused = 400 <= reply.status < 500 and answer["error"]
                assert refused or (reply.status, body) == (200, "{}"), (method, path, name, body)


def test_an_oversized_request_of_unknown_length_is_refused_before_it_ends(app):
    with app.connect() as connection:
        connection.putrequest("POST", "/api/check")
        for name, value in (app.credentials | {"Transfer-Encoding": "chunked"}).items():
            connection.putheader(name, value)
        connection.endheaders()
        connection.send(b"%x\r\n" % (MAX_REQUEST_BYTES + 1) + b" " * (MAX_REQUEST_BYTES + 1))
        assert connection.getresponse().status == 413


def test_no_file_outside_the_folder_is_read_or_written(app):
    around = app.folder.parent
    (around / "range.txt").write_text("AA")
    (around / "spot.yaml").write_text(json.dumps(SPOT))
    save(solve(Spot(**SPOT), iterations=1), around / "kept.mcfr")
    before = {path: path.read_bytes() for path in around.glob("*.*")}
    for path in before:
        (app.folder / path.name).symlink_to(path)
    (app.folder / "dangling.mcfr").symlink_to(around / "new.mcfr")
    assert app.get("folder")["files"] == []

    def ways_to(name):
        return name, f"../{name}", str(around / name)

    for name in ways_to("spot.yaml"):
        assert app.send("GET", f"/api/read?name={quote(name)}").status == 400
    for name in ways_to("range.txt"):
        lock = {"locks": [{"hands": name, "strategy": "check"}]}
        for spot in (SPOT | {"oop": name}, SPOT | lock):
            status, answer = upload(app, json.dumps(spot))
            assert status == 400 and "outside the folder" in answer["error"]
            app.call("POST", "solves", {"spot": spot}, status=400)
    solved = app.solve(SPOT)["id"]
    for name in (*ways_to("kept.mcfr"), "dangling.mcfr", "..", "a\0b", "\ud800", "x" * 300):
        app.call("POST", "solves", {"file": name}, status=400)
        app.call("POST", f"solves/{solved}/save", {"file": name, "replace": True}, status=400)
    for path in ("app/..%2Fguard.py", "app/../guard.py", "../cli.py", "view/document.html"):
        assert app.send("GET", f"/assets/{path}").status == 404
    assert {path: path.read_bytes() for path in around.glob("*.*")} == before


def test_an_upload_may_name_a_range_in_the_folder_and_leaves_nothing_there(app):
    (app.folder / "range.txt").write_text("QQ+")
    status, answer = upload(app, json.dumps(SPOT | {"oop": "range.txt"}).encode("utf-16"))
    assert (status, answer["spot"]["oop"]) == (200, "QQ+")
    assert upload(app, "pot: [")[1]["error"].startswith("mine.yaml: line 1")
    assert os.listdir(app.folder) == ["range.txt"]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("[", "not a JSON object"),
        ("[" * 100_000, "not a JSON object"),
        ({}, "spot: give an object"),
        ({"spot": SPOT | {"pot": [[]]}}, "pot:"),
        ({"spot": SPOT, "name": 5}, "name: give text"),
        ({"spot": SPOT, "notes": [5]}, "notes: give a list"),
        ({"spot": SPOT, "method": "magic"}, "method:"),
        ({"spot": SPOT, "options": {"model": "x"}}, "unknown key 'model'"),
        ({"spot": SPOT, "options": {"target": 0}}, "target:"),
        ({"spot": SPOT | {"locks": [{"strategy": "fold"}]}}, "no action 'fold'"),
    ],
    ids=range(10),
)
def test_a_bad_request_names_its_field_and_starts_nothing(app, body, words):
    reply = app.send("POST", "/api/solves", body if isinstance(body, str) else json.dumps(body))
    assert reply.status == 400 and words in json.loads(reply.body)["error"]
    assert app.get("solves") == []


def test_the_routes_are_those_that_are_documented():
    manual = "".join(p.read_text("utf-8") for p in Path(__file__).parents[3].glob("docs/app*.md"))
    documented = set(re.findall(r"`(GET|POST|DELETE) (/api/[^`?]*)", manual))
    assert documented == {(method, path.format(id="ID", key="KEY")) for method, path in API}
