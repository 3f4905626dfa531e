"""Which installed fonts a figure needs for its names."""

from collections.abc import Iterable
from contextlib import suppress

from matplotlib.font_manager import findSystemFonts, fontManager, get_font

USUAL_FAMILY = "DejaVu Sans"  # comes with matplotlib


def families_for(texts: Iterable[str]) -> tuple[list[str], str]:
    """Font families that between them have the letters of `texts`, and the letters that none has."""
    missing = {ord(letter) for text in texts if not text.isascii() for letter in text}
    families, still_missing = _families_among_known(missing)
    if still_missing and _learn_of_new_fonts():
        families, still_missing = _families_among_known(missing)
    return families, "".join(map(chr, sorted(still_missing)))


def _learn_of_new_fonts() -> bool:
    """Register fonts installed since Matplotlib's first run, which it misses. True if there are any."""
    known = {font.fname for font in fontManager.ttflist}
    for path in sorted(set(findSystemFonts()) - known):
        with suppress(OSError, RuntimeError, ValueError):  # a damaged font, or one that cannot be scaled
            fontManager.addfont(path)
    return any(font.fname not in known for font in fontManager.ttflist)


def _families_among_known(letters: set[int]) -> tuple[list[str], set[int]]:
    families, missing = [USUAL_FAMILY], set(letters)
    upright = [
        font for font in fontManager.ttflist if font.style == "normal" and font.weight in (400, "normal")
    ]
    upright.sort(key=lambda font: (font.name != USUAL_FAMILY, "Sans" not in font.name, "Mono" in font.name))
    for font in upright:
        if not missing:
            break
        if "lastresort" in font.name.lower().replace(" ", ""):  # has a box for every letter
            continue
        with suppress(OSError, RuntimeError):  # a font that was removed, or cannot be scaled
            found = missing & get_font(font.fname).get_charmap().keys()
            missing -= found
            if found and font.name not in families:
                families.append(font.name)
    return families, missing
