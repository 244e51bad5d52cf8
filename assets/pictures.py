"""Takes the README's screenshots from the real page: `make pictures`."""

from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.driver import Visitor, launch, serving

HERE = Path(__file__).parent


def main() -> None:
    with sync_playwright() as playwright, serving() as server:
        visitor = Visitor(launch(playwright), server.url)
        visitor.page.wait_for_timeout(500)
        visitor.page.screenshot(path=HERE / "overview.png")


if __name__ == "__main__":
    main()
