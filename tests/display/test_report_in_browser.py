"""The report in Chromium, from making a correction to the corrected result."""

import os
import shlex
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

if not (shutil.which("chromium") and shutil.which("chromedriver")):
    pytest.skip("needs Chromium and its driver", allow_module_level=True)

from selenium.webdriver import Keys

from tests.cli.test_halves import PAPER
from tests.display.browser import Browser, until
from tests.stages.scenes import on_glass, spread
from tests.support import Run, page, sample, save, save_pages, white_of

pytestmark = pytest.mark.usefixtures("here")


@pytest.fixture(scope="module")
def chromium():
    yield (started := Browser())
    started.driver.quit()


@pytest.fixture
def browser(chromium):
    yield chromium
    assert chromium.complaints() == []  # Its policy would have one for anything from outside.


def run_again(browser):
    program, *arguments = shlex.split(browser.save())
    run = Run(*arguments)
    assert (program, run.code) == ("otsu", 0) and "matches no page" not in run.err
    return run


def test_a_book_from_its_corrections_to_the_corrected_result(browser):
    cover = np.dstack([np.tile(page(), (4, 1))] * 3) // (4, 1, 2)
    marked = on_glass(spread())
    marked[560:590, 700:760] = 0
    save("in/1.png", cover.astype(np.uint8)), save("in/2.png", on_glass(spread(0.6)))
    save("in/3.png", marked), save_pages("in/4.tif", [page(), page(1)])
    Path("own.toml").write_text("# Mine\nmethod = 'sauvola'\nsplit = true\ncrop = true")
    line = "in", "--config", "own.toml", "--json"
    first = Run(*line, "-o", "book.tif", "--report", "book.html").records
    browser.open("book.html")

    browser.show("1.png"), browser.choose("#tones", "original")
    browser.show("2.png, half 1"), browser.drag("#before", first[1]["corners"][0], (70, 60))
    browser.show("3.png, half 2"), browser.click("#rub")
    left, top = first[4]["corners"][0]
    browser.drag("#after", (690 - left, 550 - top), (770 - left, 600 - top))
    browser.show("4.tif, page 1"), browser.click("#drop")
    second = run_again(browser)

    assert second.column("status") == ["ok", "ok", "skipped", "skipped", "ok", "dropped", "skipped"]
    assert second.column("output_page") == [1, 2, 3, 4, 5, None, 6]
    assert Path("own.toml").read_text().startswith("# Mine\n")
    with Image.open("book.tif") as book:
        assert np.array_equal(book, cover)
    wanted = [(70, 60), *first[1]["corners"][1:]]
    assert np.allclose(second.records[1]["corners"], wanted, atol=2)
    [erase] = [
        it["erase"] for it in tomllib.loads(Path("own.toml").read_text())["page"] if "erase" in it
    ]
    assert np.allclose(erase, [[690, 550, 770, 600]], atol=3)
    mark = np.s_[555 - int(top) : 595 - int(top), 695 - int(left) : 765 - int(left)]
    assert white_of("book.tif", 4)[mark].all()
    Run(*line, "-o", "fresh.tif")
    assert Path("book.tif").read_bytes() == Path("fresh.tif").read_bytes()

    browser.open("book.html")
    assert browser.all("#save:disabled")
    browser.show("4.tif, page 1"), browser.click("#drop")
    browser.show("3.png, half 2"), browser.click("#restore")
    assert run_again(browser).column("status") == ["skipped"] * 4 + ["ok", "ok", "skipped"]
    assert not white_of("book.tif", 4)[mark].all()


@pytest.mark.parametrize("drags", [False, True])
def test_a_turned_page_is_turned_further_with_or_without_new_corners(browser, drags):
    Path("c.toml").write_text("page = [{input = 'a.png', rotate = 90}]")
    Run(save("a.png"), "--config", "c.toml", "--report", "r.html")
    browser.open("r.html"), browser.show("a.png"), browser.click("#right")
    if drags:
        browser.drag("#before", (160, 0), (120, 0)), browser.drag("#before", (160, 60), (120, 60))
    run_again(browser)
    result, wanted = white_of("a.bw.png"), np.rot90(page()[:, : 120 if drags else 160] > 130, 2)
    assert result.shape == wanted.shape and (result == wanted).mean() > 0.98


def test_the_keyboard_alone_corrects_a_page_and_a_reload_forgets_nothing(browser):
    Run(save("a.png"), save("b.png", page(1)), "--json", "--report", "r.html")
    browser.open("r.html"), browser.press(Keys.RIGHT)
    until(lambda: browser.texts("#name") == ["a.png"]), browser.press(Keys.RIGHT)
    until(lambda: browser.texts("#name") == ["b.png"])
    browser.all(".handle")[0].send_keys(Keys.SHIFT, Keys.RIGHT, Keys.RIGHT)
    browser.all("#rub")[0].send_keys(Keys.ENTER), browser.all("#bolder")[0].send_keys(Keys.ENTER)
    browser.choose("#method", "li"), browser.driver.refresh()
    first, second = run_again(browser).records
    assert (first["status"], second["method"]) == ("skipped", "li") and second["corners"][0][0] > 5
    [entry] = tomllib.loads(Path("r.toml").read_text())["page"]
    assert (entry["offset"], entry["erase"]) == (10, [[72, 27, 88, 33]])


def test_problems_come_first_and_names_stay_text(browser):
    odd = "<img src=x onerror=alert(1)> \"q\" 'é' $& <!--.png" if os.name == "posix" else "é.png"
    save("a.png"), save("b.png", sample("shadow")), save("c.png", PAPER), save(odd, page(3))
    names = "a.png", "b.png", "c.png", odd, "</script>.png"
    Run(*names, "--blank", "drop", "--json", "--report", "r.html")
    browser.open("r.html", (360, 700), "dark")
    assert browser.texts(".name") == ["</script>.png", "b.png", "a.png", "c.png", odd]
    totals = dict(zip(browser.texts("dt"), browser.texts("dd"), strict=True))
    assert totals == {"pages": "5", "need a look": "2", "failed": "1", "dropped": "1"}
    failed, warned, *_ = browser.texts(".card .notes")
    assert "no such file" in failed.lower() and "shadow or stain came out black" in warned
    browser.choose("#order", "document")
    assert browser.texts(".name") == list(names) and not browser.all("img")
    browser.click("[value=uneven-light]")
    assert browser.texts(".name") == ["b.png"]
    browser.click("[value=All]"), browser.show(odd), browser.click("#drop")
    too_wide = (
        "return [document.documentElement, viewer].map(it => it.scrollWidth > it.clientWidth)"
    )
    assert browser.run(too_wide) == [False, False]
    browser.show("</script>.png"), browser.click("#drop")
    statuses = run_again(browser).column("status")
    assert statuses == ["skipped", "skipped", "dropped", "dropped", "dropped"]


def test_of_a_thousand_pages_only_those_in_view_are_drawn(browser):
    Run(save_pages("a.tif", [page(shape=(20, 30))] * 1000), "-j", 1, "--report", "r.html")
    browser.open("r.html")
    last = "#cards li:last-child image"
    assert until(lambda: browser.all("#cards image")) and not browser.all(last)
    browser.show("a.tif, page 1000")
    assert until(lambda: browser.all(last)) and len(browser.all("#cards image")) < 150
