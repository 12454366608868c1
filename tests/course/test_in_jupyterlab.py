"""A lesson in JupyterLab, as a student meets it."""

import hashlib
import json

import browser
import course
import nbformat
import pytest
from browser import NOTEBOOK, expect_pictures, picture, wait_until
from playwright.sync_api import expect

from queuelab.course.handout import hand_out
from queuelab.display.controls import stops

pytestmark = pytest.mark.browser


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


def after_a_burst_of_moves_the_picture_matches_the_last_value(page):
    explorer = course.explorers("07")["finite_buffer"]
    index = next(i for i, c in enumerate(course.cells("07")) if "def finite_buffer(" in c.source)
    box = page.locator(f"{NOTEBOOK} .jp-Cell").nth(index).locator(".queuelab-explore")
    box.get_by_role("slider", name="K", exact=True).focus()
    for key in (["ArrowRight"] * 8 + ["ArrowLeft"] * 8) * 3 + ["Home"] + ["ArrowRight"] * 4:
        page.keyboard.press(key)
    exact = hashlib.sha1(explorer.render(K=stops(explorer.sliders["K"])[4])).hexdigest()
    wait_until(page, lambda: picture(box) == exact, "the picture for the last K")
    page.wait_for_timeout(1000)
    assert picture(box) == exact


def test_a_lesson_opens_runs_moves_reopens_and_still_gets_corrections(lab):
    path = f"lessons/{course.LESSONS['07'].name}"
    browser.open_notebook(lab, path)
    expect_pictures(lab, "07", live=False)
    for _ in range(2):
        browser.command(lab, "notebook:run-all-cells")
        expect_pictures(lab, "07", live=True)
    after_a_burst_of_moves_the_picture_matches_the_last_value(lab)

    browser.command(lab, "docmanager:save")
    saved = (lab.folder / path).read_bytes()
    assert json.loads(saved)["cells"] and b"jupyter.widget-view" not in saved
    browser.shut_down_kernel(lab)
    browser.open_notebook(lab, path)
    expect_pictures(lab, "07", live=False)
    browser.shut_down_kernel(lab)

    assert saved != course.LESSONS["07"].read_bytes()
    assert hand_out({path: course.LESSONS["06"].read_bytes()}, lab.folder).written == [path]


SLIDERS = """import queuelab as ql
@ql.explore(lam=(0.5, 2.0, 0.5), K=[1, 5, float("inf")], rule=["FIFO", "LIFO"], play="lam")
def line(ax, lam=1.0, K=5, rule="FIFO"):
    ax.plot([0, lam])"""


@pytest.mark.all_lessons
def test_a_screen_reader_gets_names_values_and_alt_text(lab):
    alt = 'A line that rises by "λ" <b>'
    notebook = nbformat.v4.new_notebook()
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    notebook.cells = [nbformat.v4.new_code_cell(SLIDERS, metadata={"alt": alt})]
    nbformat.write(notebook, lab.folder / "names.ipynb")
    browser.open_notebook(lab, "names.ipynb")
    browser.command(lab, "notebook:run-all-cells")
    box = lab.locator(f"{NOTEBOOK} .queuelab-explore")
    buttons = [("button", name) for name in ("Play or pause", "Stop", "Repeat")]
    for role, name in [("slider", "λ"), ("combobox", "rule"), ("img", alt), *buttons]:
        box.get_by_role(role, name=name, exact=True).wait_for()
    room = box.get_by_role("slider", name="K", exact=True)
    room.press("End")
    expect(room).to_have_attribute("aria-valuetext", "∞", timeout=browser.PATIENCE)
    assert box.locator("[contenteditable=true]").all_text_contents() == ["1.0"]
    browser.command(lab, "docmanager:save")
    browser.shut_down_kernel(lab)
