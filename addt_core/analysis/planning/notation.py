"""Plans as text, for the command, the library and the cells of the page's grid.

    0x10; 50@336,1008,2016x6; 70@168..672/168x6,4,4,6

is 10 unaged specimens; 6 from 50 °C at each of three times; and 6, 4, 4 and 6 from 70 °C at 168,
336, 504 and 672. In a repeated test the count is the oven's units. Two stresses are written 50/80,
and steps as 50 until 336 then 70.
"""

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from addt_core.analysis.planning.plans import MOST_OVENS, MOST_TIMES, Condition, Oven, Plan, Steps
from addt_core.data.histories import MOST_STEPS
from addt_core.data.numerals import to_digits
from addt_core.data.study import Study
from addt_core.data.validation import stress_fault
from addt_core.errors import OptionError
from addt_core.models.options import to_number

MOST_READINGS = 100_000
EXAMPLE = "0x10; 50@336,1008,2016x6; 60@336,672,1344x6; 70@168,336,672x6"

# "1,500" is not taken for two times, even where 1 and then 500 would make sense.
_GROUPED = re.compile(r"(?<![\d.,])[1-9],\d{3}(?![\d.])")


class Row(NamedTuple):
    """One oven, as it is typed."""

    condition: str
    times: str
    counts: str


def rows_of(plan: Plan) -> list[Row]:
    return [
        Row(
            _stress_text(oven),
            _times_text(oven.times),
            ", ".join(map(str, oven.counts if len(set(oven.counts)) > 1 else oven.counts[:1])),
        )
        for oven in plan.ovens
    ]


def plan_text(plan: Plan) -> str:
    ovens = [f"{row.condition}@{row.times}x{row.counts}".lstrip("@") for row in rows_of(plan)]
    unaged = [f"0x{plan.unaged}"] if plan.unaged else []
    spaced = "; ".join(unaged + ovens)
    return spaced if _GROUPED.search(tight := spaced.replace(", ", ",")) else tight


def parse_plan(text: object, study: Study, name: str, under_way: bool = False) -> Plan:
    """`study` gives the kind of test, and its stresses. In a test `under_way`, units have been
    read before."""
    rows, unaged, flag = [], [], "--remaining" if under_way else "--plan"
    for part in filter(None, map(str.strip, str(text).split(";"))):
        found = re.fullmatch(r"(?:([^@]*)@)?([^@x×]+)[x×]([^@x×]+)", part.lower())
        if not found:
            raise OptionError(
                f"Plan {name} ({flag}): {part!r} cannot be read. Write each oven as "
                f"STRESS@TIMESxSPECIMENS, with semicolons between them: {EXAMPLE}"
            )
        if found[1] is None and to_number(found[2]) == 0:
            unaged.append(found[3])
        else:
            rows.append(Row(found[1] or "", found[2], found[3]))
    return plan_from_rows(rows, ",".join(unaged) or "0", study, name, under_way=under_way)


def plan_from_rows(
    rows: Sequence[Row],
    unaged: str,
    study: Study,
    name: str,
    most_readings: int = MOST_READINGS,
    under_way: bool = False,
) -> Plan:
    """Raises OptionError, naming the plan and the oven."""
    if not 0 < len(rows) <= MOST_OVENS:
        raise OptionError(f"Plan {name} has {len(rows)} ovens. Give it from 1 to {MOST_OVENS}.")
    ovens = [
        _oven(row, study, f"Plan {name}, oven {n}", under_way) for n, row in enumerate(rows, 1)
    ]
    programme, repeats = Counter(oven.programme for oven in ovens).most_common(1)[0]
    if repeats > 1:
        history = next(oven.history for oven in ovens if oven.programme == programme)
        where = f" at {history.describe(study.stresses)}" if study.stresses else ""
        raise OptionError(
            f"Plan {name} has {repeats} ovens{where}. Put their read-outs in one, or change one."
        )
    fresh = _counts(unaged, f"Plan {name}, unaged specimens", least=0)
    if len(fresh) > 1:
        raise OptionError(f"Plan {name} has more than one number of unaged specimens. Give one.")
    if fresh[0] and study.kind == "repeated":
        raise OptionError(
            f"Plan {name} has unaged specimens, but a repeated test reads its own units before "
            "they age. Start each oven's read-out times with 0 instead."
        )
    plan = Plan(study.kind, tuple(sorted(ovens, key=lambda oven: oven.programme)), fresh[0])
    if plan.readings > most_readings:
        raise OptionError(
            f"Plan {name} has {plan.readings:,} readings, and at most {most_readings:,} can be "
            "simulated here. Use fewer specimens or read-outs."
        )
    return plan


def scaled_steps(text: str, factor: float) -> str:
    """A cell of stress, with the times of any steps in another unit."""
    return re.sub(
        r"(?i)(?<=until )\s*(\d+\.?\d*)(?=\s)", lambda end: f"{float(end[1]) * factor:.7g}", text
    )


def scaled_times(text: str, factor: float) -> str:
    """A cell of read-out times in another unit. One that cannot be read is left as it is."""
    try:
        return _times_text([to_digits(time * factor, 7) for time in _times(text, "")])
    except OptionError:
        return text


def _oven(row: Row, study: Study, where: str, under_way: bool) -> Oven:
    condition, steps = programme_in(row.condition, study, where)
    times, counts = _times(row.times, where), _counts(row.counts, where)
    if steps and steps[-1][1] >= times[-1]:
        raise OptionError(
            f"{where}: its last step begins at {steps[-1][1]:g}, and nothing is read after that. "
            "Add a later read-out, or leave that step out."
        )
    if study.kind == "repeated" and len(counts) > 1:
        raise OptionError(f"{where}: the same units are read each time, so give one number.")
    if study.kind == "repeated" and len(times) < 2 and not under_way:
        raise OptionError(f"{where}: a repeated test reads each unit twice or more. Add a time.")
    if study.kind == "destructive" and times[0] == 0:
        raise OptionError(
            f"{where}: specimens read at time 0 go in no oven. Count them as unaged (--plan "
            '"0x10; ..."), and leave the 0 out of the read-out times.'
        )
    if len(counts) not in (1, len(times)):
        raise OptionError(
            f"{where} has {len(times)} read-out times and {len(counts)} numbers of specimens. "
            "Give one number for all the read-outs, or one for each."
        )
    return Oven(condition, times, counts * (len(times) // len(counts)), steps)


def programme_in(text: str, study: Study, where: str) -> tuple[Condition, Steps]:
    """An oven's last condition, and any steps before it."""
    *earlier, last = text.lower().split("then")
    parts = [part.partition("until") for part in earlier]
    ends = [to_number(until) for _, _, until in parts]
    if "until" in last or not (np.diff([0.0, *ends]) > 0).all() or len(ends) >= MOST_STEPS:
        raise OptionError(
            f"{where}: the steps {text.strip()!r} cannot be read. Write them as 50 until 336 then "
            f"60 until 672 then 70, with times that rise, and at most {MOST_STEPS} steps."
        )
    *before, condition = (_condition(each, study, where) for each in (*(p[0] for p in parts), last))
    if any(one == other for one, other in pairwise([*before, condition])):
        raise OptionError(f"{where}: two steps in a row have the same stress. Make them one.")
    return condition, tuple(zip(before, ends, strict=True))


def _stress_text(oven: Oven) -> str:
    *earlier, last = ("/".join(map(_written, condition)) for condition in oven.stresses)
    ends = (_written(until) for _, until in oven.steps)
    return (
        "".join(f"{each} until {end} then " for each, end in zip(earlier, ends, strict=True)) + last
    )


def _condition(text: str, study: Study, where: str) -> tuple[float, ...]:
    values = tuple(to_number(word) for word in text.split("/")) if text.strip() else ()
    if len(values) != len(study.stresses) or any(map(math.isnan, values)):
        wanted = "/".join(stress.label for stress in study.stresses)
        remedy = f"Give the {wanted} in figures." if wanted else "This test has none: leave it out."
        raise OptionError(f"{where}: the stress cannot be {text.strip()!r}. {remedy}")
    for stress, value in zip(study.stresses, values, strict=True):
        faulty, rule = stress_fault(stress, np.array([value]))
        if faulty.any():
            raise OptionError(f"{where}: the {stress.label} {rule}, and {value:g} does not.")
    return values


def _times(text: str, where: str) -> tuple[float, ...]:
    spaced = len(text.split()) > 1  # then a comma with no space after it is suspect too
    if grouped := re.search(r"\d+,\d{3}(?![\d.])" if spaced else _GROUPED, text):
        raise OptionError(
            f"{where}: {grouped[0]!r} could be one time or two. Write thousands without a comma, "
            "and put a space after the comma between two times."
        )
    times: list[float] = []
    for word in _words(text):
        run = re.fullmatch(r"(.+?)\.\.(.+)/(.+)", word)
        first, last, step = map(to_number, run.groups() if run else (word, word, 1))
        if not (0 <= first <= last < 1e15 and step > 0):
            raise OptionError(
                f"{where}: {word!r} is not a read-out time. Give times such as 100, 250, 500, "
                "or 0..1000/250 for every 250 from 0 to 1000."
            )
        steps = int(min((last - first) / step + 1e-9, MOST_TIMES))
        times += [float(_written(first + step * n)) for n in range(steps + 1)]
        times += [last] if times[-1] < last * (1 - 1e-9) else []
    if not 0 < len(times) <= MOST_TIMES:
        raise OptionError(f"{where} needs from 1 to {MOST_TIMES} read-out times.")
    if (np.diff(times) <= 0).any():
        raise OptionError(
            f"{where}: each read-out time must be later than the one before. Write thousands "
            "without a comma or a space, and decimals with a point."
        )
    return tuple(times)


def _counts(text: str, where: str, least: int = 1) -> tuple[int, ...]:
    numbers = [to_number(word) for word in _words(text)]
    if not numbers or not all(n.is_integer() and least <= n <= MOST_READINGS for n in numbers):
        raise OptionError(
            f"{where}: the number of specimens cannot be {text.strip()!r}. Give a whole number "
            f"from {least} to {MOST_READINGS:,}."
        )
    return tuple(map(int, numbers))


def _words(text: str) -> list[str]:
    return re.findall(r"[^,\s]+", text)


def _times_text(times: Sequence[float]) -> str:
    steps = np.diff(times)
    even = len(times) > 4 and np.allclose(steps[:-1], steps[0], rtol=1e-9, atol=0)
    if even and steps[-1] <= steps[0] * (1 + 1e-9):
        return f"{_written(times[0])}..{_written(times[-1])}/{steps[0]:.10g}"
    return ", ".join(map(_written, times))


def _written(value: float) -> str:
    return f"{value:.12g}"
