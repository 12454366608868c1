import browser
import course
import pytest

pytestmark = pytest.mark.browser

# Whatever is on the slide, with its folds open, that reaches past the edge of the screen.
CUT_OFF = """() => {
    const slide = [...document.querySelectorAll(".jp-deck-mod-onscreen")];
    slide.forEach((cell) => cell.querySelectorAll("details").forEach((fold) => fold.open = true));
    const parts = slide.flatMap((cell) => [cell, ...cell.querySelectorAll("mjx-math, img, table")]);
    const wide = slide.flatMap((cell) => [...cell.querySelectorAll("pre")])
        .filter((text) => text.scrollWidth > text.clientWidth + 1);
    const page = slide[0].getBoundingClientRect();
    return [...wide, ...parts.filter((part) => {
        const box = part.getBoundingClientRect();
        return box.width && (box.top < -1 || box.bottom > 721 || box.right > page.right + 1);
    })].map((part) => part.textContent.slice(0, 60));
}"""


@pytest.mark.parametrize("number", browser.lessons())
def test_the_slides_open_already_run_and_fit_the_screen(tmp_path, number):
    kinds = [cell.metadata.get("slideshow", {}).get("slide_type") for cell in course.cells(number)]
    with browser.serving(tmp_path, "present", number) as url, browser.chromium(1280, 720) as page:
        page.goto(url)
        page.wait_for_selector("body[data-queuelab=presenting]", state="attached")
        seen, live = set(), 0
        for _ in range(kinds.count("slide")):
            page.wait_for_timeout(200)
            seen.add(page.evaluate("jupyterapp.shell.currentWidget.content.activeCellIndex"))
            assert page.locator(".jp-deck-mod-onscreen details[open]").count() == 0
            assert page.evaluate(CUT_OFF) == []
            for box in page.locator(".jp-deck-mod-onscreen .queuelab-explore").all():
                before = browser.picture(box)
                browser.move(box.locator(browser.CONTROLS).first)
                browser.wait_for_change(box, before)
                live += 1
            page.keyboard.press("PageDown")
        assert len(seen) == kinds.count("slide") and live
        assert page.outside == []
