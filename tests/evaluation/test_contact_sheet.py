import numpy as np
from PIL import Image

from otsu_cli.core.page_ranges import PageRanges
from otsu_cli.evaluation.comparison import Comparison, _sections, entries_for
from otsu_cli.evaluation.contact_sheet import LABEL_HEIGHT
from otsu_cli.formats.document import ReadOptions
from otsu_cli.methods.catalogue import NAMES
from tests.support import Run, page, sample, save


def test_a_sheet_of_all_methods_has_the_shape_of_a_screen_and_is_in_order(here):
    comparison = Comparison(str(save("a.png", sample("stain"))), None, PageRanges(), ReadOptions())
    entries = entries_for([name for name in NAMES if name not in ("auto", "fixed")], {})
    local, whole = _sections(comparison.run(entries, sheet="sheet.png", force=False)).values()
    width, height = Image.open("sheet.png").size
    assert 1.3 * height < width < 3000
    assert len(local) + len(whole) == len(entries)
    assert any(panel.label.startswith("sauvola") for panel in local)
    black = [np.mean(panel.greys() == 0) for panel in whole]
    assert black == sorted(black)


def test_the_input_is_enlarged_like_the_results(here):
    save("page.png", page(shape=(60, 100)))
    assert Run("compare", "page.png", "-m", "otsu", "--scale", "3", "-o", "sheet.png").code == 0
    given, result = np.hsplit(np.asarray(Image.open("sheet.png"))[LABEL_HEIGHT:] < 128, 2)
    assert (given == result).mean() > 0.97
