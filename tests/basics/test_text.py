import pytest

from adsel.basics.text import for_csv, for_path, from_csv, printable


@pytest.mark.parametrize("name", ["=1+1", "+x", "-x", "@x", "'=x"])
def test_a_formula_is_disarmed_and_comes_back(name):
    assert for_csv(name) == f"'{name}"
    assert from_csv(for_csv(name)) == name


def test_names_give_distinct_safe_files():
    names = ["..", ".", "a/b", "a_b", "../a/b", "a\\b", "x" * 300, "广告", "a\0b"]
    files = [for_path(name) for name in names]
    assert len(set(files)) == len(names)
    assert all(file[0] != "." and not set(file) & set("/\\\0") and len(file) < 80 for file in files)
    assert for_path("keywords") == "keywords"


def test_control_characters_are_spelled_out():
    assert printable("a\x1b[31m\nb") == "a\\x1b[31m\\nb"
