"""The built book, in real Chromium with no network."""

import os
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright
from support import ROOT

BOOK = ROOT / "_build" / "html"
PAGES = sorted(
    path.relative_to(ROOT).with_suffix(".html").as_posix()
    for pattern in ("book/*.md", "docs/*.md", "notebooks/*/*.ipynb")
    for path in ROOT.glob(pattern)
)
PATIENCE_MS = 120_000
INSPECTION = """async () => {
  await window.MathJax?.startup?.promise;
  const all = selector => [...document.querySelectorAll(`article.bd-article ${selector}`)];
  const unrendered = all(".math").filter(node => !node.querySelector("mjx-container"));
  const strayDollars = all("p").filter(node => /\\$[^ ].*\\$/.test(node.innerText));
  const outputs = all(".cell_output .text_plain").map(node => node.textContent);
  return {
    links: [...document.querySelectorAll("a[href]")].map(a => a.href),
    faults: {
      mathematics: [...unrendered, ...strayDollars, ...all("mjx-merror")].map(n => n.textContent),
      brokenImages: [...document.images].filter(i => !i.naturalWidth).map(i => i.src),
      withoutAltText: all("img").filter(i => !i.alt || i.alt.endsWith(".png")).map(i => i.src),
      strayOutput: outputs.filter(text => /<Axes|<Figure|<matplotlib|^Text\\(| at 0x/.test(text)),
      sidewaysPixels: Math.max(0, document.documentElement.scrollWidth - innerWidth),
    },
  };
}"""


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


def require(condition, reason):
    if not condition:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="module")
def site():
    require((BOOK / "index.html").exists(), "build the book first: python tasks.py book")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=BOOK)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser(site):
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    require(chromium, "Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])


@pytest.fixture
def phone(browser, site):
    """A narrow window. Any request that leaves the book is stopped, and fails the test."""
    page = browser.new_page(viewport={"width": 375, "height": 700})
    page.set_default_timeout(PATIENCE_MS)
    failed = []

    def stop(route):
        failed.append(route.request.url)
        route.abort()

    page.route(lambda url: not url.startswith(site), stop)
    page.on("response", lambda r: r.status < 400 or "favicon" in r.url or failed.append(r.url))
    yield page
    page.close()
    assert failed == []


def leads_nowhere(link):
    parts = urlsplit(link)
    target = BOOK / unquote(parts.path).lstrip("/")
    if not target.exists():
        return True
    anchor = f'id="{unquote(parts.fragment)}"'
    return bool(parts.fragment) and anchor not in target.read_text(encoding="utf-8")


@pytest.mark.parametrize("path", PAGES)
def test_a_page_is_whole(phone, site, path):
    phone.goto(site + path)
    found = phone.evaluate(INSPECTION)
    assert {kind: fault for kind, fault in found["faults"].items() if fault} == {}
    assert [link for link in set(found["links"]) if site in link and leads_nowhere(link)] == []


def test_the_search_finds_a_page(phone, site):
    phone.goto(site + "book/index.html")
    phone.locator(".search-button__button:visible").first.click()
    phone.locator("input[name=q]:visible").first.fill("echelons")
    phone.keyboard.press("Enter")
    phone.locator("#search-results a[href*='three_echelon/01_model']").first.click()
    expect(phone.locator("article h1")).to_contain_text("Make it, move it", timeout=PATIENCE_MS)


def test_a_solution_unfolds(phone, site):
    phone.goto(site + "notebooks/three_echelon/01_model.html")
    solution = phone.locator(".tag_solution").first
    expect(solution.locator(".cell_output")).to_be_hidden()
    solution.get_by_text("Show the solution").click()
    expect(solution.locator(".cell_output")).to_be_visible(timeout=PATIENCE_MS)


def test_the_handouts_and_their_downloads_have_no_solutions(site):
    for pattern in ("notebooks/labs/*.html", "_sources/notebooks/labs/*.ipynb"):
        texts = [path.read_text(encoding="utf-8") for path in BOOK.glob(pattern)]
        assert len(texts) == 6
        assert all("YOUR CODE HERE" in text and "BEGIN SOLUTION" not in text for text in texts)
