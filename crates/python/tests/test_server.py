"""`Server`, and its page in Chromium."""

import base64
import json
import os
import shutil
import subprocess
import time
import urllib.request
from pathlib import Path

import pytest

from graph_lca import Server, solution

DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))
LABELS = [
    "<script>document.title='run'</script>",
    '"><img src=x onerror="document.title=1">',
    "a&amp;b ?#%41+é",
    "</svg></title><b>",
]


def fetch(url, body=None, method=None):
    data = None if body is None else json.dumps(body).encode()
    with DIRECT.open(urllib.request.Request(url, data, method=method), timeout=60) as reply:
        return json.load(reply)


def test_a_function_is_served_until_the_server_stops():
    line = solution("mis", lambda v: (v - 1, v + 1))
    with Server(line, "127.0.0.1:0") as server:
        served = fetch(f"{server.url}/answers", list(range(50)))
        assert [row["answer"] for row in served] == line.batch(range(50)).tolist()
        with pytest.raises(OSError, match="cannot listen"):
            Server(line, server.url.removeprefix("http://"))
    with pytest.raises(OSError, match="refused"):
        fetch(f"{server.url}/info")


@pytest.fixture(scope="module")
def browser():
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


def element(browser, selector):
    [reference] = browser("element", {"using": "css selector", "value": selector}).values()
    return f"element/{reference}"


def evaluate(browser, expression):
    return browser("execute/sync", {"script": f"return {expression}", "args": []})


def follow(browser, selector):
    old, deadline = browser("url"), time.monotonic() + 60
    browser(element(browser, selector) + "/click", {})
    while browser("url") == old or evaluate(browser, "document.readyState") != "complete":
        assert time.monotonic() < deadline


def ask(browser, server, label):
    browser("url", {"url": server.url})
    browser(element(browser, "input") + "/value", {"text": label})
    follow(browser, "button")


@pytest.mark.parametrize("label", LABELS)
def test_labels_stay_text_on_the_page(browser, label):
    with Server(solution("matching", [(label, "plain")]), "127.0.0.1:0") as server:
        ask(browser, server, "plain")
        assert browser(element(browser, "li a") + "/text") == label
        follow(browser, "li a")
        assert browser(element(browser, "input") + "/property/value") == label
        assert label[:12] in evaluate(browser, "document.querySelector('svg').textContent")
        assert "plain" in browser(element(browser, "#answer") + "/text")
        assert browser("title") == "lca: matching"
        assert evaluate(browser, "document.querySelectorAll('script, img, b').length") == 0
        assert evaluate(browser, "performance.getEntriesByType('resource').length") == 0
        ask(browser, server, label + "!")
        assert "no such vertex" in browser(element(browser, "[role=alert]") + "/text")


def test_the_page_of_the_manual(browser):
    """SCREENSHOT=docs/plots/page.png draws it again."""
    pairs = Path(__file__).parents[3] / "examples/pairs.csv"
    with Server(solution("average-linkage", pairs, weight="score"), "127.0.0.1:0") as server:
        ask(browser, server, "market/teapot")
        assert "depot/T220" in browser(element(browser, "#answer") + "/text")
        if path := os.environ.get("SCREENSHOT"):
            Path(path).write_bytes(
                base64.b64decode(browser(element(browser, "html") + "/screenshot"))
            )
