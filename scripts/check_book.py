"""Open the built book in headless Chromium, from disk and offline, and look for what a reader
would trip on: raw LaTeX, a formula that MathJax rejects or that runs off the page, a lost image,
a request to the network, a search that finds nothing.

    python scripts/check_book.py FOLDER
"""

from __future__ import annotations

import html
import os
import re
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
_TYPESET = "async () => { if (window.MathJax) await MathJax.startup.promise }"
_FAULTS = """() => {
  const article = document.querySelector("article"), found = [];
  const source = (node) => (MathJax.startup.document.getMathItemsWithin(node)[0] || {}).math;
  for (const math of article.querySelectorAll(".math")) {
    const box = math.querySelector("mjx-math");
    if (!box) found.push("not typeset: " + math.textContent);
    else if (box.querySelector("mjx-merror, [style*='color: red']"))
      found.push("bad LaTeX: " + source(math));
    else if (box.getBoundingClientRect().width > article.clientWidth)
      found.push("too wide: " + source(math));
  }
  for (const image of article.querySelectorAll("img"))
    if (!image.naturalWidth) found.push("lost image: " + image.src);
  const prose = article.cloneNode(true);
  prose.querySelectorAll(".math, pre, code").forEach((node) => node.remove());
  const raw = prose.textContent.match(/.{0,30}(\\$|\\\\[a-zA-Z]{2}).{0,30}/);
  return raw ? [...found, "raw LaTeX: " + raw[0]] : found;
}"""
_TAKE_ARTICLES = """async (articles) => {
  const article = document.querySelector("article");
  MathJax.typesetClear();
  article.innerHTML = articles.join("");
  await MathJax.typesetPromise([article]);
}"""


def _opened(tab: Page, path: Path) -> list[str]:
    tab.goto(path.as_uri())
    tab.evaluate(_TYPESET)
    return [f"{path.name}: {fault}" for fault in tab.evaluate(_FAULTS)]


def _claims_and_lemmas(tab: Page, folder: Path) -> Iterator[str]:
    """These pages are many and alike, so each distinct formula in them is typeset just once."""
    yield from _opened(tab, folder / "README.html")
    parts: dict[str, None] = {}
    for path in sorted(folder.rglob("*.html")):
        [article] = re.findall(r"<article.*</article>", path.read_text(encoding="utf-8"), re.S)
        formula = r'<(span|div) class="math notranslate[^>]*>.*?</\1>'
        parts |= dict.fromkeys(match[0] for match in re.finditer(formula, article, re.S))
        prose = re.sub(
            r"<(pre|code).*?</\1>", "", re.sub(formula, "", article, flags=re.S), flags=re.S
        )
        parts[html.escape(re.sub("<[^>]*>", "", prose))] = None
    tab.evaluate(_TAKE_ARTICLES, [f"<div>{part}</div>" for part in parts])
    yield from (f"{folder.name}: {fault}" for fault in tab.evaluate(_FAULTS))


def faults(book: Path) -> Iterator[str]:
    chromium = (
        os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    )
    if not chromium:
        sys.exit("Chromium is not on the PATH; install it, or name it in CHROMIUM")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=_FLAGS)
        tab = browser.new_context(offline=True, viewport={"width": 1400, "height": 900}).new_page()
        tab.set_default_timeout(300_000)
        requested: list[str] = []
        tab.on("request", lambda request: requested.append(request.url))
        pages = [book / "index.html", *book.glob("derivations/*.html")]
        for path in sorted(
            [*pages, *book.glob("docs/**/*.html"), *book.glob("notebooks/**/*.html")]
        ):
            yield from _opened(tab, path)
        for index in sorted(book.glob("derivations/*/README.html")):
            yield from _claims_and_lemmas(tab, index.parent)
        tab.goto(f"{(book / 'search.html').as_uri()}?q=conjecture")
        tab.wait_for_selector("#search-results li a")
        yield from (
            f"network: {url}" for url in requested if not url.startswith(("file:", "data:"))
        )


if __name__ == "__main__":
    found = list(dict.fromkeys(faults(Path(sys.argv[1]).resolve())))
    print("\n".join(found) or "the book renders offline, and its search works")
    sys.exit(bool(found))
