"""The page of a `Server`, in Chromium, on a laptop and on a phone.

SCREENSHOTS=FOLDER keeps a picture of each page. docs/plots/page.png is `cluster-file-laptop.png`.
"""

import base64
import contextlib
import csv
import os
import shutil
import socket
import subprocess
import threading
import time
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from graph_lca import Server, solution
from test_server import DIRECT, fetch

PAIRS = Path(__file__).parents[3] / "examples/pairs.csv"
WIDTHS = {"laptop": 1100, "phone": 375}
LABELS = [
    "<script>document.title='run'</script>",
    '"><img src=x onerror="document.title=1">',
    "a&amp;b ?#%41+é",
    "</svg></title><b>",
]


@pytest.fixture(scope="module")
def driver():
    """Sends WebDriver commands to a Chromium that resolves no name."""
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update", "--no-proxy-server"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--window-size=1100,900"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    options = {"goog:chromeOptions": {"binary": shutil.which("chromium"), "args": flags}}
    with subprocess.Popen(
        ["chromedriver", "--port=0"], stdout=subprocess.PIPE, text=True
    ) as driver:
        try:
            started = next(line for line in driver.stdout if "successfully" in line)
            url = f"http://127.0.0.1:{started.split()[-1].strip('.')}/session"
            url += (
                "/" + fetch(url, {"capabilities": {"alwaysMatch": options}})["value"]["sessionId"]
            )
            yield lambda path, body=None: fetch(f"{url}/{path}", body)["value"]
            fetch(url, method="DELETE")
        finally:
            driver.terminate()


class Browser:
    def __init__(self, send, device):
        self.send = send
        self.device = device

    def evaluate(self, expression):
        return self.send("execute/sync", {"script": f"return {expression}", "args": []})

    def element(self, selector):
        [reference] = self.send("element", {"using": "css selector", "value": selector}).values()
        return f"element/{reference}"

    def text(self, selector):
        return self.send(self.element(selector) + "/text")

    def rows(self, table):
        rows = f"[...document.querySelectorAll('#{table} tbody tr')]"
        return self.evaluate(f"{rows}.map(row => [...row.cells].map(it => it.textContent.trim()))")

    def open(self, url):
        self.send("url", {"url": url})

    def click(self, selector):
        self.evaluate("window.isOldPage = true")
        self.send(self.element(selector) + "/click", {})
        deadline = time.monotonic() + 60
        while self.evaluate("window.isOldPage || document.readyState != 'complete'"):
            assert time.monotonic() < deadline

    def ask(self, server, label):
        self.open(server.url)
        self.send(self.element("input") + "/value", {"text": label})
        self.click("button")

    def look(self, name):
        """Asserts that nothing is wider than the screen or comes from elsewhere."""
        width = WIDTHS[self.device]
        assert self.evaluate("innerWidth") == width
        edges = "[...document.querySelectorAll('body *')].map(e => e.getBoundingClientRect().right)"
        assert max(self.evaluate(edges)) <= width
        assert self.evaluate("performance.getEntriesByType('resource').length") == 0
        if folder := os.environ.get("SCREENSHOTS"):
            height = min(self.evaluate("document.documentElement.scrollHeight"), 2400)
            clip = {"x": 0, "y": 0, "width": width, "height": height, "scale": 1}
            settings = {"captureBeyondViewport": True, "clip": clip}
            picture = self.devtools("Page.captureScreenshot", settings)["data"]
            Path(folder, f"{name}-{self.device}.png").write_bytes(base64.b64decode(picture))

    def devtools(self, command, parameters):
        return self.send("goog/cdp/execute", {"cmd": command, "params": parameters})


@pytest.fixture(params=WIDTHS)
def browser(request, driver):
    browser = Browser(driver, request.param)
    screen = {"width": WIDTHS[request.param], "height": 800, "deviceScaleFactor": 1}
    browser.devtools("Emulation.setDeviceMetricsOverride", screen | {"mobile": False})
    return browser


def serve(*arguments, **options):
    return Server(solution(*arguments, **options), "127.0.0.1:0")


@pytest.fixture(params=["file", "postgres"])
def products(request):
    """The kind of source, and a server of the scored pairs in `examples`."""
    source = PAIRS
    if request.param == "postgres":
        source = (
            request.getfixturevalue("servers")["POSTGRES"] + "?table=products&source=a&target=b"
        )
        with PAIRS.open() as file:
            rows = ", ".join(str(tuple(row)) for row in list(csv.reader(file))[1:])
        sql = f"""DROP TABLE IF EXISTS products; CREATE TABLE products (a text, b text, score real);
            CREATE INDEX ON products (a, b); CREATE INDEX ON products (b, a);
            INSERT INTO products VALUES {rows}"""
        subprocess.run(["psql", "-qXc", sql], check=True, capture_output=True)
    with serve("average-linkage", source, weight="score", threshold=0.5) as server:
        yield request.param, server


def test_a_cluster_is_reviewed_from_the_front_page(browser, products):
    kind, server = products
    browser.open(server.url)
    graph = "pairs.csv" if kind == "file" else "the table products"
    assert browser.text("h1") == f"average-linkage on {graph}"
    assert "threshold = 0.5" in browser.text(".options")
    browser.look(f"front-{kind}")
    first = browser.text("#examples a")
    browser.click("#examples a")
    assert first in browser.text("#answer")

    browser.open(f"{server.url}/?utm_source=mail&vertex=market%2Fteapot")
    assert browser.send("title") == f"market/teapot · average-linkage on {graph}"
    assert browser.text("#answer") == "market/teapot is in the cluster of depot/T220"
    assert browser.rows("members") == [
        ["depot/T220", "0.9", "0.96", "2 of 2"],
        ["market/teapot", "itself", "0.94", "2 of 2"],
        ["shop/teapot-glass", "0.94", "0.96", "2 of 2"],
    ]
    kettle, toaster = browser.rows("neighbors")
    assert kettle[:4] == ["market/kettle", "0.62", "market/teapot", "depot/K100"]
    assert kettle[4] == "mean 0.0689 over 9 pairs, not above 0.5; 8 are absent and count as 0"
    assert toaster[0] == "shop/toaster"
    picture = browser.evaluate("document.querySelector('svg').textContent")
    assert "0.0689" in picture
    assert "0.0688" not in picture
    browser.look(f"cluster-{kind}")
    browser.click("#neighbors a")
    assert browser.text("#answer") == "market/kettle is in the cluster of depot/K100"


def test_each_mistyped_label_has_its_own_message(browser, products):
    kind, server = products
    for typed, cause in [("depot/T220 ", "with a space"), ("Depot/t220", "lower case")]:
        browser.ask(server, typed)
        assert f"“{typed}”" in browser.text("[role=alert]")
        assert cause in browser.text("[role=alert]")
        browser.look(f"mistyped-{kind}")
        browser.click("[role=alert] a")
        assert browser.text("#answer") == "depot/T220 gives its name to its cluster"
    browser.ask(server, "")
    assert "is empty" in browser.text("[role=alert]")
    browser.ask(server, "nobody")
    assert "no such vertex: “nobody”" in browser.text("[role=alert]")


def test_all_of_a_hub_can_be_reached_and_long_labels_are_whole(browser):
    leaves = [f"{'registry/' * 5}{leaf:03}{'/customer' * 5}" for leaf in range(230)]
    edges = [("hub", leaf) for leaf in leaves]
    for algorithm, table, expected in [
        ("mis", "neighbors", leaves),
        ("components", "members", ["hub", *leaves]),
    ]:
        with serve(algorithm, edges) as server:
            browser.ask(server, "hub")
            browser.look(f"hub-{algorithm}")
            seen = [row[0] for row in browser.rows(table)]
            while browser.evaluate("document.querySelector('[rel=next]') != null"):
                browser.click("[rel=next]")
                seen += [row[0] for row in browser.rows(table)]
            assert sorted(seen) == expected
            browser.ask(server, leaves[7])
            drawn = browser.evaluate(
                "[...document.querySelectorAll('svg text')].map(it => it.textContent)"
            )
            assert leaves[7] in "".join(drawn)


def test_an_edge_has_a_page(browser):
    with serve("edge-coloring", "gen:torus:w=9,h=9") as server:
        browser.open(server.url)
        browser.click("#examples a")
        assert "has color" in browser.text("#answer")
        assert len(browser.rows("neighbors")) == 6
        browser.look("edge")


@pytest.mark.parametrize("label", LABELS)
def test_labels_stay_text(browser, label):
    with serve("components", [(label, "plain")]) as server:
        browser.ask(server, "plain")
        assert sorted(row[0] for row in browser.rows("members")) == sorted([label, "plain"])
        browser.click("#members tr:not(.asked) a")
        assert browser.send(browser.element("input") + "/property/value") == label
        assert label[:12] in browser.evaluate("document.querySelector('svg').textContent")
        assert browser.send("title") == f"{label} · components"
        assert browser.evaluate("document.querySelectorAll('script, img, b').length") == 0
        browser.ask(server, label + "!")
        assert label in browser.text("[role=alert]")
        assert browser.evaluate("document.querySelectorAll('script, img, b').length") == 0


def test_a_busy_server_says_so_in_a_page(browser):
    may_answer = threading.Event()

    def neighbors(v):
        may_answer.wait()
        return [v ^ 1]

    with serve("components", neighbors) as server, contextlib.ExitStack() as waiting:
        waiting.callback(may_answer.set)
        for _ in range(256):
            client = socket.create_connection(("127.0.0.1", urlsplit(server.url).port))
            waiting.enter_context(client)
            client.sendall(b"GET /answer?vertex=4 HTTP/1.1\r\nHost: localhost\r\n\r\n")
        deadline = time.monotonic() + 20
        while b"waiting_requests 256" not in DIRECT.open(f"{server.url}/metrics").read():
            assert time.monotonic() < deadline
        browser.open(f"{server.url}/?vertex=4")
        assert "busy" in browser.text("[role=alert]")
        assert browser.send(browser.element("input") + "/property/value") == "4"
        browser.look("busy")
        may_answer.set()
        while b"waiting_requests 0" not in DIRECT.open(f"{server.url}/metrics").read():
            assert time.monotonic() < deadline + 60
        browser.click("[role=alert] a")
        assert [row[0] for row in browser.rows("members")] == ["4", "5"]
