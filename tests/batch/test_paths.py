import os
import re

from hypothesis import given, settings
from hypothesis import strategies as st

from otsu_cli.batch.paths import natural_key, split_name, split_suffix

PATHS = st.text("aB0129./\\ -é", max_size=8)


@settings(max_examples=400)
@given(PATHS)
def test_paths_are_split_as_the_library_splits_them(path):
    folder, name = split_name(path)
    assert (folder + name, name) == (path, os.path.basename(path))
    assert split_suffix(path) == os.path.splitext(path)


@settings(max_examples=200)
@given(st.lists(PATHS))
def test_natural_order_is_that_of_words_and_numbers(paths):
    def words_and_numbers(path):
        text = "\1".join(os.path.splitext(path.casefold())).replace(os.sep, "\0")
        parts = enumerate(re.split("([0-9]+)", text))
        return [int(part) if index % 2 else part for index, part in parts], path

    assert sorted(paths, key=natural_key) == sorted(paths, key=words_and_numbers)
