"""What a heading says: the name of a quantity, its unit, and the role that it suggests."""

import re
from dataclasses import dataclass
from functools import lru_cache

from addt_core.data.text import spellings, vocabulary
from addt_core.data.text.vocabulary import Words, fold
from addt_core.data.units import TEMPERATURE_UNITS, TIME_UNITS

# How strongly a heading suggests a role: "Oven temp" plainly, "Softening temp" possibly.
NOT, POSSIBLY, PLAINLY = 0, 1, 2

_BRACKETS = re.compile(r"[(\[{（]([^()\[\]{}（）]*)[)\]}）]")
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"[^\W_]+|°[^\W_]?|[%℃℉]")
_JOINT = re.compile(r"(?<=\d)[.,](?=\d)| ?[-/&+] ?|['’]|[,:] ")  # a dot alone is R's space
_FACTOR = re.compile(r"[x×*]? ?(?:10|1,000)")  # as in "Time (100 h)"
_MULTIPLES = Words("tens hundred* thousand* million* billion*")
_RUN_TOGETHER = re.compile(
    r"(temp|temperature|time|age|deg|degrees|t(?=deg|hrs|hours|days|weeks))"
    r"((?:deg)?[cfk]|celsius|kelvin|h|d|hrs?|hours|days|weeks|months)"
)


@dataclass(frozen=True)
class ColumnHeading:
    """`words` are folded, and leave out the unit. `label` is empty if there is only a unit."""

    words: tuple[str, ...]
    label: str
    unit: str | None

    def mentions(self, words: Words) -> bool:
        return words.among(self.words)

    @property
    def time(self) -> int:
        return self._suggests(vocabulary.TIME, self.unit in TIME_UNITS)

    @property
    def temperature(self) -> int:
        return self._suggests(vocabulary.TEMPERATURE, self.unit in TEMPERATURE_UNITS)

    @property
    def humidity(self) -> int:
        return self._suggests(vocabulary.HUMIDITY, False)

    @property
    def summary(self) -> bool:
        """Whether it names a statistic of other cells, such as "Average" or "Std dev"."""
        rest = [word for word in self.words if word not in vocabulary.SUMMARY]
        return len(rest) < len(self.words) and all(word in _WITH_SUMMARY for word in rest)

    def _suggests(self, names: Words, has_unit: bool) -> int:
        if not has_unit and not self.mentions(names):
            return NOT
        rest = [word for word in self.words if word not in names and word not in vocabulary.FILLER]
        return PLAINLY if set(rest) <= {"t"} else POSSIBLY


_WITH_SUMMARY = Words("st dev standard abw type of all grand overall value values n s row column")


@lru_cache(maxsize=4096)
def heading_of(text: str) -> ColumnHeading:
    name, unit = _split_unit(text[:200])
    tokens = _tokens(name)
    if unit is None:
        tokens, unit = _unit_among(tokens)
    if unit is None and len(tokens) == 1 and spellings.any_unit(name) and len(name) > 1:
        tokens, unit = [], spellings.any_unit(name)
    return ColumnHeading(tuple(map(fold, tokens)), _label(tokens, name), unit)


def _label(tokens: list[str], name: str) -> str:
    """The tokens as a sentence would have them, with the punctuation that joins them in `name`."""
    label, end = "", 0
    for token in tokens:
        start = max(name.find(token, end), end)
        joint = _JOINT.match(name, end)
        if label:
            label += joint[0] if joint and joint.end() == start else " "
        initials = (
            (not name.isupper() or name.strip() == token) and token.isupper() and 1 < len(token) < 4
        )
        label += token if initials else token.lower()
        end = start + len(token)
    return label


def _tokens(name: str) -> list[str]:
    tokens: list[str] = []
    for word in _WORD.findall(name):
        if together := _RUN_TOGETHER.fullmatch(word.lower()):
            tokens += [word] if word.lower() in ("aged", "timed") else together.groups()
        elif spellings.any_unit(word) or word == "pH":
            tokens.append(word)
        else:
            tokens += _WORD_BREAK.sub(" ", word).split()
    return tokens


def _folded(name: str) -> tuple[str, ...]:
    return tuple(map(fold, _tokens(name)))


def _split_unit(text: str) -> tuple[str, str | None]:
    """A unit that is set off from the name: "Temp (°C)", "Zeit / h", "Kraft in N"."""
    for found in reversed(list(_BRACKETS.finditer(text))):
        name, inside = text[: found.start()] + " " + text[found.end() :], found[1].strip()
        unit = spellings.any_unit(inside) or spellings.any_unit(inside.removeprefix("in "))
        if _FACTOR.match(inside) and (
            vocabulary.TIME.among(_folded(name)) or spellings.time_unit(name)
        ):
            scaled = unit or spellings.time_unit(f"{inside} {name}")
            if spellings.time_unit(name):
                return "" if scaled else "time", scaled or f"{inside} {name.strip()}"
            return name.strip(), scaled or inside
        if unit == "%" and "rh" in inside.lower() and not name.strip():
            name = "RH"
        if unit or (name.strip() and inside and len(inside) <= 12 and not inside.isdigit()):
            if not unit and (len(inside.split()) > 1 or re.fullmatch(r"[a-zA-Z]{5,}", inside)):
                continue  # a remark, as in "Temp (set)", and not a unit that is unknown here
            return name.strip(), unit or (inside if inside not in "-" else None)
    for found in re.finditer(r"[/,_]| in | en | ", text):
        name, rest = text[: found.start()], text[found.end() :].strip()
        set_off = found[0] not in ("_", " ") or "/" in rest
        if name.strip() and set_off and fold(text) != "s/n" and (unit := spellings.any_unit(rest)):
            return name, unit
    return text, None


def _unit_among(tokens: list[str]) -> tuple[list[str], str | None]:
    """A unit among the words: strength_n, TimeH, "Percent Increase", "Days in oven"."""
    words = [fold(token) for token in tokens]
    for size in (3, 2):
        for start in range(len(tokens) - size + 1):
            phrase = " ".join(words[start : start + size])
            scaled = spellings.time_unit(phrase) in ("kh", "kilocycles", "megacycles")
            degrees = words[start] in vocabulary.DEGREE and spellings.temperature_unit(phrase)
            if scaled or degrees:
                return tokens[:start] + tokens[start + size :], spellings.any_unit(phrase)
    for index in reversed(range(len(tokens))):
        word, rest = words[index], tokens[:index] + tokens[index + 1 :]
        unit = spellings.any_unit(tokens[index])
        if unit and _is_unit_here(word, unit, index == len(tokens) - 1, tuple(map(fold, rest))):
            if unit in TIME_UNITS and _MULTIPLES.among(tuple(words)):
                return ["time"], " ".join(words)
            return rest, unit
    return tokens, None


def _is_unit_here(word: str, unit: str, last: bool, others: tuple[str, ...]) -> bool:
    if word == "rh" or others[:1] == ("to",) or any(character.isdigit() for character in word):
        return False
    if word == "%" or word.startswith("°") or len(word) > 3:
        return True
    if not others:
        return len(word) > 1 or not word.isascii()
    if unit in TIME_UNITS:
        timely = vocabulary.TIME.among(others) or all(
            other == "t" or other in vocabulary.FILLER for other in others
        )
        return timely and (last or len(word) > 2)
    if unit in TEMPERATURE_UNITS:
        hot = (vocabulary.TEMPERATURE, vocabulary.OVEN, vocabulary.DEGREE)
        return others == ("t",) or any(words.among(others) for words in hot)
    named = (vocabulary.UNIT, vocabulary.SPECIMEN, vocabulary.GROUP, vocabulary.DATE)
    if len(word) < 3 and any(others[-1] in words for words in named):  # "Sample A", "Date in"
        return False
    return last or unit == "%"


def without_unit(text: str) -> str:
    """The heading in its own words, less a unit that is set off from them."""
    return " ".join(_split_unit(text[:200])[0].split())
