"""What logs add up to: counts, means, spreads, correlations, and recognition against chance."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from math import exp, fsum, lgamma, log
from statistics import StatisticsError, correlation, fmean, stdev

from agogic.control.studies.comparison import EMOTIONS
from agogic.control.studies.log import CONTROLS
from agogic.control.studies.reading import LoggedTrial

Tabulation = Sequence[Sequence[object]]  # its first row has the headings

_NO_FIGURE = "–"
_ON_P = "p is how often guessing would give such a count or a more extreme one, if answers are independent."


def summary(trials: Iterable[LoggedTrial]) -> Iterator[str]:
    """Lines of text. Trials are pooled only if they are of one study on one preset or piece."""
    studies = {
        "combined": ("Notes inégales, three controls together", _combined),
        "separate": ("Notes inégales, one hidden control", _separate),
        "preference": ("Preference", _preference),
        "emotion": ("Emotion", _emotion),
    }
    groups = defaultdict(list)
    for trial in trials:
        groups[trial.study, trial.subject].append(trial)
    for (study, subject), group in sorted(groups.items()):
        title, tables = studies[study]
        listeners = len({trial.listener for trial in group if trial.listener})
        yield f"{title}: {_printable(subject)}"
        yield f"trials begun: {len(group)}, named listeners: {listeners}"
        for table in tables(group):
            yield from ("", *_aligned(table))
        yield ""
    if any(study != "combined" for study, _ in groups):
        yield _ON_P


def chance_of_at_least(hits: int, tries: int, chance: float) -> float:
    """The binomial distribution's upper tail, by logarithms, which no number of tries overflows."""

    def exactly(count: int) -> float:
        ways = lgamma(tries + 1) - lgamma(count + 1) - lgamma(tries - count + 1)
        return exp(ways + count * log(chance) + (tries - count) * log(1 - chance))

    return min(fsum(map(exactly, range(hits, tries + 1))), 1.0)


def _combined(trials: list[LoggedTrial]) -> Iterator[Tabulation]:
    choices = [event.positions for trial in trials for event in trial.all("choice")]
    chosen = {control: [choice[control] for choice in choices] for control in CONTROLS}
    yield [("control", "choices", "mean", "sd"), *((name, *_spread(chosen[name])) for name in CONTROLS)]
    pairs = combinations(CONTROLS, 2)
    yield [("correlation", "r"), *((f"{a}, {b}", _correlation(chosen[a], chosen[b])) for a, b in pairs)]


def _separate(trials: list[LoggedTrial]) -> Iterator[Tabulation]:
    named = [(e.cells["control"], e.cells["named"]) for trial in trials for e in trial.all("name")]
    yield _confusions("control", named, CONTROLS)
    yield _recognition("control", [(control, control == name) for control, name in named], len(CONTROLS))
    choices = [event for trial in trials for event in trial.all("choice")]
    chosen = {name: [e.positions[name] for e in choices if e.cells["control"] == name] for name in CONTROLS}
    yield [("control", "choices", "mean", "sd"), *((name, *_spread(chosen[name])) for name in CONTROLS)]


def _preference(trials: list[LoggedTrial]) -> Iterator[Tabulation]:
    answers = [event.cells for trial in trials for event in trial.all("answer")]
    wins = Counter((a["preset"], a["second" if a["preset"] == a["first"] else "first"]) for a in answers)
    rounds = Counter(answer[side] for answer in answers for side in ("first", "second"))
    won = Counter(answer["preset"] for answer in answers)
    ranked = sorted(rounds, key=lambda name: (-won[name] / rounds[name], name))
    yield [("preset", "preferred", "share"), *((name, *_share(won[name], rounds[name])) for name in ranked)]
    counts = [(f"{a} : {b}", wins[a, b], wins[b, a]) for a, b in combinations(ranked, 2)]
    first = sum(answer["preset"] == answer["first"] for answer in answers)
    counts.append(("side A : side B", first, len(answers) - first))
    yield [
        ("pair", "preferred", "p"),
        *(
            (pair, f"{a} : {b}", _p(2 * chance_of_at_least(max(a, b), a + b, 0.5)))
            for pair, a, b in counts
            if a + b
        ),
    ]


def _emotion(trials: list[LoggedTrial]) -> Iterator[Tabulation]:
    answers = [event.cells for trial in trials for event in trial.all("answer")]
    yield _confusions("preset", [(answer["preset"], answer["named"]) for answer in answers], EMOTIONS)
    if meant := [(a["preset"], a["named"] == a["intended"]) for a in answers if a["intended"]]:
        yield _recognition("preset", meant, len(EMOTIONS))


def _confusions(heading: str, answers: list[tuple[str, str]], names: Sequence[str]) -> Tabulation:
    counts = Counter(answers)
    played = sorted({each for each, _ in answers})
    return [(f"{heading} named as", *names), *((each, *(counts[each, n] for n in names)) for each in played)]


def _recognition(heading: str, answers: list[tuple[str, bool]], alternatives: int) -> Tabulation:
    tries, hits = Counter(name for name, _ in answers), Counter(name for name, right in answers if right)
    counts = [
        *((name, hits[name], tries[name]) for name in sorted(tries)),
        ("all", hits.total(), len(answers)),
    ]
    chance = 1 / alternatives
    return [
        (heading, "recognised", "share", "chance", "p"),
        *(
            (name, *_share(h, n), f"{chance:.0%}", _p(chance_of_at_least(h, n, chance)))
            for name, h, n in counts
        ),
    ]


def _spread(values: list[float]) -> tuple[int, str, str]:
    mean = f"{fmean(values):.2f}" if values else _NO_FIGURE
    return len(values), mean, f"{stdev(values):.2f}" if len(values) > 1 else _NO_FIGURE


def _correlation(first: list[float], second: list[float]) -> str:
    try:
        return f"{correlation(first, second):.2f}" if len(first) > 2 else _NO_FIGURE  # any two lie on a line
    except StatisticsError:  # everyone chose the same
        return _NO_FIGURE


def _share(hits: int, tries: int) -> tuple[str, str]:
    return f"{hits} of {tries}", f"{hits / tries:.0%}" if tries else _NO_FIGURE


def _p(chance: float) -> str:
    return "<0.001" if chance < 0.001 else f"{min(chance, 1.0):.3f}"


def _aligned(table: Tabulation) -> Iterator[str]:
    rows = [[_printable(str(cell)) for cell in row] for row in table]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    for name, *cells in rows:
        yield "  ".join(("", name.ljust(first), *map(str.rjust, cells, widths)))


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
