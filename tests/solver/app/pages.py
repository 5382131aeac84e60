"""What the tests of the app's screens share."""

import contextlib
import json

TURN = {
    "board": "Ks8d5d3c",
    "oop": "AA,88,AKs,KQs,A9s,76s",
    "ip": "KK,KJs,99,AQs,T9s",
    "pot": 100,
    "stack": 200,
    "sizes": {"turn": {"bet": "50%", "raise": "a"}, "river": {"bet": "a"}},
}


FLOP = TURN | {"board": "Ks8d5d", "sizes": {"bet": "50%"}}


@contextlib.contextmanager
def opened(browser, app, query="&screen=start", refusals=0):
    """On leaving, check that the page logged nothing but the expected refusals, and stayed home.

    With `refusals` of None, any request may fail.
    """
    problems, requests = [], []
    window = {"width": 1366, "height": 768}
    with browser.new_context(viewport=window, device_scale_factor=0.25) as context:  # less to paint
        context.set_default_timeout(30_000)
        context.add_init_script("let seed = 0; crypto.getRandomValues = () => [++seed]")
        context.on("console", lambda message: problems.append(message.text))
        context.on("weberror", lambda error: problems.append(str(error.error)))
        context.on("request", lambda request: requests.append(request.url))
        page = context.new_page()
        page.goto(app.address + query)
        try:
            page.wait_for_selector("body[data-screen]")
            yield page
        finally:
            assert [text for text in problems if "Failed to load resource" not in text] == []
    assert refusals in (None, len(problems)), problems
    assert all(url.startswith(f"http://127.0.0.1:{app.port}/") for url in requests)


def press(page, *keys):
    for key in keys:
        page.click(f'[data-key="{key}"]:visible')


def checked(page):
    page.wait_for_selector('#setup[aria-busy="false"]')


def settled(page, app):
    """Wait until the explorer shows the newest solve as it ended."""
    page.wait_for_selector('body[data-screen="explore"]')
    solve = app.wait(app.get("solves")[0]["id"], lambda record: record["state"] == "idle")
    page.wait_for_selector(f'body[data-shown="{solve["id"]} {solve["iterations"]} false"]')
    return solve


def downloaded(page, key):
    with page.expect_download() as download:
        press(page, key)
    return download.value.path()


def shower(metacfr, app, solve):
    """Saves the solve, and gives what `show` says of a line."""
    path = (
        app.folder / app.call("POST", f"solves/{solve['id']}/save", {"file": solve["id"]})["file"]
    )
    return lambda line: json.loads(metacfr("show", path, "--line", line, "--json").stdout)["node"]


def drop(page, name, text):
    script = """([name, text]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], name));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    page.evaluate(script, [name, text])


def field(name):
    return f'[data-field="{name}"]'


def enter(page, **texts):
    """Type into fields, whose dots are written as two underscores, and wait for the check."""
    for name, text in texts.items():
        page.fill(field(name.replace("__", ".")), text)
    checked(page)


def set_up(page, name, spot):
    """Drop a spot on the window, given as text or as its keys."""
    drop(page, name, spot if isinstance(spot, str) else json.dumps(spot))
    page.wait_for_selector(f'#setup .title[value="{name.rpartition(".")[0]}"]')
    checked(page)


def another_tab(page, address=None):
    other = page.context.new_page()
    other.goto(address or page.url)
    other.wait_for_selector("body[data-screen]")
    return other
