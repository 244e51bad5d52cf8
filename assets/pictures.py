"""Takes the manual's screenshots from the real page: `make pictures`."""

from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.driver import Visitor, launch, serving

HERE = Path(__file__).parent
PICTURES = {
    "overview": "",
    "lesson": "?lesson=poles&step=3&theme=dark",
    "equations": "?tab=equations&function=sinc&domain=l_shape&nodes=spread&n=120&form=fd"
    "&kernel=cubic&degree=3",
    "data": "?data=davis&tab=data",
}


def main() -> None:
    with sync_playwright() as playwright, serving() as server:
        browser = launch(playwright)
        for name, query in PICTURES.items():
            visitor = Visitor(browser, server.url + query)
            if name == "data":
                visitor.press("Autofit")
            # A click dismisses the hint for first visits.
            visitor.page.mouse.click(1000, 20)
            visitor.page.wait_for_timeout(500)
            visitor.page.screenshot(path=HERE / f"{name}.png")
            visitor.close()


if __name__ == "__main__":
    main()
