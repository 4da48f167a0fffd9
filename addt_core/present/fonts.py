"""Fonts for figures and PDFs: the machine's own, with matplotlib's DejaVu Sans to fall back on."""

import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

_PREFERRED = ("Inter", "Segoe UI", "Helvetica Neue", "Arial", "Liberation Sans")
_SHIPPED = "DejaVu Sans"
_MOST_LISTED = 6
_UNDRAWN = ("Cc", "Cf", "Zl", "Zp", "Zs")


@dataclass(frozen=True)
class FontChoice:
    """`families` are in the order in which to try them. No font has the `missing` characters."""

    families: tuple[str, ...]
    missing: str = ""

    def warning(self, file: str, instead: str) -> str:
        """What to say of a `file` that is drawn with these fonts, if anything. It is ASCII."""
        if not self.missing:
            return ""
        codes = [f"U+{ord(character):04X}" for character in self.missing[:_MOST_LISTED]]
        codes += ["and more"] * (len(self.missing) > _MOST_LISTED)
        return (
            f"No installed font has some of the characters ({', '.join(codes)}), so the {file} "
            "shows them as boxes. Install a font for that script, such as Noto Sans CJK, and "
            f"start the program again; or use {instead}."
        )


def fonts_for(text: str) -> FontChoice:
    unusual = {c for c in set(text) if not c.isascii() and unicodedata.category(c) not in _UNDRAWN}
    return _fonts_for("".join(sorted(unusual)))


def shipped_files() -> list[Path]:
    import matplotlib

    return sorted(Path(matplotlib.get_data_path(), "fonts", "ttf").glob("DejaVuSans[-.]*"))


@cache
def _usual_families() -> tuple[str, ...]:
    from matplotlib.font_manager import fontManager

    installed = {font.name for font in fontManager.ttflist if Path(font.fname).is_file()}
    return (*[family for family in _PREFERRED if family in installed][:1], _SHIPPED)


@lru_cache(maxsize=256)
def _fonts_for(characters: str) -> FontChoice:
    from matplotlib.font_manager import FontProperties, findfont, fontManager

    families = list(_usual_families())
    for family in families:
        characters = _cover(findfont(FontProperties(family=[family])), characters)[1]
    for path in _system_files() if characters else ():
        family, left = _cover(path, characters)
        if left != characters:
            fontManager.addfont(path)  # matplotlib's own list may be older than the font
            families.append(family)
            if not (characters := left):
                break
    return FontChoice(tuple(families), characters)


@cache
def _system_files() -> list[str]:
    """Plain sans-serif faces first."""
    from matplotlib.font_manager import findSystemFonts

    def rank(path: str) -> tuple[bool, bool, int, str]:
        name = Path(path).stem.lower()
        return "sans" not in name, "regular" not in name, len(name), name

    # A last-resort font claims every character, and draws a box for each.
    return sorted((p for p in findSystemFonts() if "lastresort" not in p.lower()), key=rank)


def _cover(path: str, characters: str) -> tuple[str, str]:
    """The font's family, and those of the characters that it lacks."""
    from matplotlib.ft2font import FT2Font

    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return "", characters
    if not font.scalable:
        return "", characters
    return font.family_name, "".join(c for c in characters if not font.get_char_index(ord(c)))
