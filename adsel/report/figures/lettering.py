"""Users' names in figures: in a font that has their script, or spelled out if none has."""

from collections.abc import Iterable
from contextlib import suppress

from matplotlib import font_manager

from adsel.basics.text import printable

_BUNDLED = "DejaVu Sans"


class Lettering:
    def __init__(self, names: Iterable[str]) -> None:
        self.families = [_BUNDLED]
        wanted = {ord(letter) for name in names for letter in printable(name)}
        self._missing = wanted - _letters(_BUNDLED)
        fonts = font_manager.fontManager.ttflist
        regular = {font.name for font in fonts if (font.weight, font.style) == (400, "normal")}
        # "Last Resort" has a box for every letter, which would tell no two names apart.
        for family in sorted(name for name in regular if "Last Resort" not in name):
            if self._missing and (found := self._missing & _letters(family)):
                self.families.append(family)
                self._missing -= found

    def __call__(self, name: str, width: int = 32) -> str:
        """Return a name in at most `width` letters.

        The middle goes, since names often differ only at one end.
        """
        text = "".join(
            letter.encode("unicode_escape").decode() if ord(letter) in self._missing else letter
            for letter in printable(name)
        )
        return text if len(text) <= width else f"{text[: width // 2 - 1]}…{text[-(width // 2) :]}"


def _letters(family: str) -> set[int]:
    with suppress(OSError, RuntimeError, ValueError):  # a font that cannot be drawn with
        path = font_manager.findfont(font_manager.FontProperties(family=[family]))
        return set(font_manager.get_font(path).get_charmap())
    return set()
