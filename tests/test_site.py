import re

import browser
import course
import pytest
from bs4 import BeautifulSoup

from queuelab.cli import main


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    assert main(["site", "--out", str(folder)]) == 0
    return folder


def test_every_page_is_whole(site):
    assert len(list(site.glob("lessons/*.html"))) == len(course.LESSONS)
    for path in site.rglob("*.html"):
        text = path.read_text(encoding="utf-8")
        page = BeautifulSoup(text, "html.parser")
        assert not re.search("BEGIN (SOLUTION|HIDDEN)|<script", text)
        for tag in page.select("[href], [src]"):
            link = tag.get("href") or tag["src"]
            if not (tag.name == "a" and link.startswith("http") or link.startswith(("#", "data:"))):
                assert (path.parent / link.partition("#")[0]).is_file(), f"{path.name}: {link}"
        assert all(len(image["alt"]) > 20 for image in page.select("img"))
        assert not page.select("details[open]")
        for code in page.select("pre, code"):
            code.extract()
        # Maths that was not recognised would be left with its dollars or its backslashes.
        assert not re.findall(r".{,30}(?:\$|\\[a-z]|\*\*).{,30}", page.get_text()), path.name


def test_building_again_keeps_a_page_that_was_edited(site):
    page = site / "site.css"
    edited = page.read_bytes() + b"/* mine */"
    page.write_bytes(edited)
    assert main(["site", "--out", str(site)]) == 0
    assert page.read_bytes() == edited


@pytest.mark.browser
def test_pages_fit_a_phone_and_need_no_network(site):
    with browser.chromium(375, 700) as page:
        for path in sorted(site.rglob("*.html")):
            page.goto(path.as_uri())
            page.evaluate("document.querySelectorAll('details').forEach((d) => d.open = true)")
            assert page.evaluate("document.documentElement.scrollWidth") <= 375, path.name
        page.goto((site / "lessons/07_mm1k_finite_buffer.html").as_uri())
        top, bottom = (x.bounding_box() for x in page.locator("mfrac").first.locator("> *").all())
        assert top["y"] + top["height"] <= bottom["y"]
        assert page.outside == []
