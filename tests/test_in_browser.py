"""The lessons in JupyterLab, as a student meets them."""

import hashlib
import json

import browser
import course
import pytest
from browser import move, picture, wait_until

pytestmark = pytest.mark.browser

NOTEBOOK = ".jp-NotebookPanel:not(.lm-mod-hidden)"


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("lab")
    # With every cell in the page at once, they can be counted.
    settings = scratch / "jupyter/lab/user-settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}', "utf-8")
    with browser.serving(scratch, "start") as url, browser.chromium() as page:
        page.goto(url)
        browser.wait_for_kernel(page)
        assert "00_start_here" in page.evaluate("jupyterapp.shell.currentWidget.context.path")
        page.folder = scratch / "my-course"
        yield page
        assert page.outside == []


def stored_pictures(number):
    outputs = (output for cell in course.cells(number) for output in cell.get("outputs", []))
    return sum("image/png" in output.get("data", {}) for output in outputs)


def expect_pictures(page, number, live):
    """One picture for each that is stored, all drawn, and no error in their place."""
    sliders = sum("@ql.explore(" in c.source for c in course.cells(number) if c.cell_type == "code")
    page.wait_for_function(
        """([notebook, pictures, sliders]) => {
            const images = [...document.querySelectorAll(`${notebook} .jp-OutputArea img`)];
            return images.length == pictures && images.every((image) => image.naturalWidth)
                && document.querySelectorAll(`${notebook} .queuelab-explore`).length == sliders;
        }""",
        arg=[NOTEBOOK, stored_pictures(number), sliders if live else 0],
    )
    errors = '[data-mime-type$="stderr"], [data-mime-type$="error"], mjx-merror'
    assert page.locator(NOTEBOOK).locator(errors).all_inner_texts() == []
    text = page.locator(NOTEBOOK).text_content()
    assert "model not found" not in text and "No picture at these settings" not in text


def move_each_slider(page):
    boxes = page.locator(f"{NOTEBOOK} .queuelab-explore").all()
    for box in boxes:
        others = [other for other in boxes if other is not box]
        untouched = list(map(picture, others))
        for control in box.locator(browser.CONTROLS).all():
            before = picture(box)
            undo = move(control)
            browser.wait_for_change(box, before)
            undo()
            page.wait_for_timeout(100)
            browser.wait_for_kernel(page)
        assert list(map(picture, others)) == untouched


@pytest.mark.parametrize("number", browser.lessons())
def test_a_lesson_opens_runs_moves_and_reopens(lab, number):
    path = f"lessons/{course.LESSONS[number].name}"
    browser.open_notebook(lab, path)
    expect_pictures(lab, number, live=False)
    for _ in range(2):
        browser.command(lab, "notebook:run-all-cells")
        expect_pictures(lab, number, live=True)
        move_each_slider(lab)
        expect_pictures(lab, number, live=True)

    browser.command(lab, "docmanager:save")
    saved = (lab.folder / path).read_text(encoding="utf-8")
    assert json.loads(saved)["cells"] and "jupyter.widget-view" not in saved
    browser.shut_down_kernel(lab)
    browser.open_notebook(lab, path)
    expect_pictures(lab, number, live=False)
    browser.shut_down_kernel(lab)


def test_after_a_burst_of_moves_the_picture_matches_the_last_value(lab):
    browser.open_notebook(lab, f"lessons/{course.LESSONS['07'].name}")
    browser.command(lab, "notebook:run-all-cells")
    expect_pictures(lab, "07", live=True)
    box = lab.locator(f"{NOTEBOOK} .queuelab-explore").first
    box.locator(".noUi-handle").nth(2).focus()
    for key in (["ArrowRight"] * 8 + ["ArrowLeft"] * 8) * 3 + ["ArrowRight"] * 4:
        lab.keyboard.press(key)
    exact = hashlib.sha1(course.explorers("07")["finite_buffer"].render(K=7)).hexdigest()
    wait_until(lab, lambda: picture(box) == exact, "the picture for K = 7")
    lab.wait_for_timeout(1000)
    assert picture(box) == exact
    browser.command(lab, "docmanager:save")
    browser.shut_down_kernel(lab)
