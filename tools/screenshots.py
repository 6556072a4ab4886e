"""Pictures of every page of the console, empty and busy, at laptop and phone width.

python -m tools.screenshots FOLDER
"""

import asyncio
import shutil
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from random import Random
from typing import Final

from playwright.async_api import Page, async_playwright

from emporion_testkit import PrivateVenue
from exchange.base.units import show_money

BROWSER: Final = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
WITH_CONSOLE: Final = 'venue.console = "127.0.0.1:0"\n'

_OFFLINE: Final = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
_SCREENS: Final = {"laptop": (1280, 800), "phone": (390, 1300)}
_PAGES: Final = {
    "market": "market",
    "instrument": "instrument?symbol=AAA",
    "auction": "instrument?symbol=BBB",
    "members": "members",
    "clearing": "clearing",
}
_DRAWING_MS: Final = 600
_MORE_LISTED: Final = """
instruments.CCC = { market = "EQ", reference_price = "48.20", tick = "0.01" }
instruments.DDD = { market = "EQ", reference_price = "7.15", tick = "0.01" }
"""


@asynccontextmanager
async def console_page(venue: PrivateVenue) -> AsyncIterator[Page]:
    """The venue's console, in headless Chromium."""
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=BROWSER, args=_OFFLINE)
        try:
            page = await browser.new_page()
            await page.goto(venue.console_url)
            yield page
        finally:
            await browser.close()


async def sign_in(page: Page, password: str = "ops-secret") -> None:
    form = page.locator("#sign-in")
    await form.get_by_label("Session").fill("OPS")
    await form.get_by_label("Password").fill(password)
    await form.get_by_role("button").click()


async def _trade(venue: PrivateVenue) -> None:
    """Two days of trades, with AAA left trading, BBB in an auction and CCC halted."""
    buyer, seller = await venue.trader("M1"), await venue.trader("M2")
    operator, chance = await venue.operator(), Random(1)
    await seller.sell(9000, "CCC", "48.00")
    await buyer.buy(9000, "CCC", "48.00")
    await operator.command("advance 1d")
    for symbol, cents, count in (("DDD", 715, 9), ("CCC", 4800, 9), ("AAA", 1000, 90)):
        for _ in range(count):
            cents, quantity = cents + chance.randint(-5, 6), chance.randrange(100, 2000, 50)
            await seller.sell(quantity, symbol, show_money(cents))
            await buyer.buy(quantity, symbol, show_money(cents))
            await operator.command("advance 20s")
        for away in range(1, 9):
            await buyer.buy(chance.randrange(100, 5000, 50), symbol, show_money(cents - away))
            await seller.sell(chance.randrange(100, 5000, 50), symbol, show_money(cents + away))
    for line in ("interrupt BBB", "halt CCC 15m", "risk"):
        await operator.command(line)
    for cents in range(246, 256):
        await buyer.buy(chance.randrange(100, 3000, 50), "BBB", show_money(cents))
        await seller.sell(chance.randrange(100, 3000, 50), "BBB", show_money(cents))
    await buyer.buy(100, "CCC", "48.00")
    await seller.sell(100, "AAA", "14.00")


async def _shoot(page: Page, folder: Path, name: str) -> None:
    for screen, (width, height) in _SCREENS.items():
        await page.set_viewport_size({"width": width, "height": height})
        await page.wait_for_timeout(_DRAWING_MS)
        await page.screenshot(path=folder / f"{screen}-{name}.png")


async def _tour(venue: PrivateVenue, folder: Path) -> None:
    async with console_page(venue) as page:
        page.on("pageerror", lambda error: print(error, file=sys.stderr))
        await _shoot(page, folder, "sign-in")
        await sign_in(page)
        for state in ("empty", "busy"):
            if state == "busy":
                await _trade(venue)
            for name, place in _PAGES.items():
                await page.evaluate("place => location.hash = place", place)
                await _shoot(page, folder, f"{state}-{name}")
        for line in ("help halt", "kill M1"):
            await page.get_by_label("Command", exact=True).fill(line)
            await page.keyboard.press("Enter")
        await _shoot(page, folder, "command")


def main() -> None:
    if len(sys.argv) != 2 or BROWSER is None:
        sys.exit("usage: python -m tools.screenshots FOLDER, with Chromium on PATH")
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    with PrivateVenue(settings=WITH_CONSOLE + _MORE_LISTED) as venue:
        asyncio.run(_tour(venue, folder))


if __name__ == "__main__":
    main()
