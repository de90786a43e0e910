"""The reports of an optimisation and of a sweep."""

from dataclasses import replace
from typing import NamedTuple

from projection.studies.optimise import Optimum
from projection.studies.sweep import Sweep
from reports.rendering.document import Cell, Chart, Document, Headline, ReportSection, ReportTable
from reports.rendering.notation import Notation, formatted
from reports.settings.wording import SettingWords, in_a_sentence
from reports.studies.parts import setting_text, with_inputs


class Measure(NamedTuple):
    """How a report names and writes one kind of figure."""

    label: str
    notation: Notation


# By their keys among an objective's figures. An objective gives its own score first.
_MEASURES = {
    "scheduled_benefit": Measure("Scheduled benefit", Notation.RATIO),
    "average_benefit": Measure("Average benefit", Notation.RATIO),
    "average_benefit_error": Measure("± of the average", Notation.RATE),
    "shortfall_chance": Measure("Chance of a shortfall", Notation.CHANCE),
    "severe_chance": Measure("Chance of a severe one", Notation.CHANCE),
    "equivalent_payout": Measure("Equivalent payout", Notation.AMOUNT),
    "standard_error": Measure("± of the payout", Notation.AMOUNT),
    "assets_exhausted": Measure("Assets run out", Notation.CHANCE),
    "certainty_equivalent": Measure("Certainty equivalent", Notation.NUMBER),
    "equivalent_funding_ratio": Measure("Equivalent funding", Notation.RATIO),
    "cut_chance": Measure("Years with a cut", Notation.CHANCE),
    "final_funding_p5": Measure("Last funding, 5%", Notation.RATIO),
    "final_funding_p50": Measure("Last funding, median", Notation.RATIO),
}


def _measure(key: str, result: Optimum | Sweep) -> Measure:
    """For a figure of the objective, or for a key of the rule that the objective solved for."""
    if key in _MEASURES:
        return _MEASURES[key]
    solved_for = SettingWords(result.inputs.rule).key_label(f"policy.{key}")
    return Measure(solved_for.label, Notation.of_unit(solved_for.unit))


def _notation(name: str, words: SettingWords) -> Notation:
    """For a setting that a search varies."""
    return Notation.RATE if words.is_in_percent(name) else Notation.NUMBER


def _axis(name: str, values: list[float], words: SettingWords) -> tuple[list[float], str]:
    """A setting's values along the foot of a chart, and what stands under them."""
    if words.is_in_percent(name):
        return [100 * value for value in values], f"{words.label(name)}, in percent"
    return values, words.label(name)


def optimum_document(result: Optimum) -> Document:
    """The best design against the benchmark, and every trial of the search."""
    score_key = next(iter(result.fresh))
    score = _measure(score_key, result)
    fresh_score = formatted(result.fresh[score_key], score.notation)
    benchmark_score = formatted(result.benchmark_figures[score_key], score.notation)
    words = SettingWords(result.inputs.rule)
    best = {name: float(f"{value:.3g}") for name, value in result.best.items()}
    benchmark = {
        name: result.inputs.in_use.get(name) if value is None else value
        for name, value in result.benchmark.items()
    }
    judged = _judged_on(result)
    findings = [
        f"The best design has {words.phrase(best)}.",
        f"On {judged} its {score.label.lower()} is {fresh_score}, against "
        f"{benchmark_score} for the benchmark ({words.phrase(benchmark)}). "
        + _what_is_scored(result),
    ]
    if result.fresh[score_key] <= result.benchmark_figures[score_key]:
        findings[0] = (
            "The search found nothing better than the benchmark. Its own best has "
            f"{words.phrase(best)}."
        )
    if result.certainty_equivalent is not None:
        findings.append(
            f"The benchmark would need {result.certainty_equivalent:.3f} times its payouts to be "
            "as good."
        )
    if result.equivalent_funding_ratio is not None:
        findings.append(
            "That design would be just as good as the benchmark if it opened with funding of "
            f"{result.equivalent_funding_ratio:.1%}."
        )
    headlines = [
        Headline(f"{score.label}, on {judged}", fresh_score),
        *(Headline(words.label(name), words.value(name, value)) for name, value in best.items()),
    ]
    best_design = ReportSection("The best design", [_best_values(result), _scores(result)])
    sections = [best_design, _search(result, score)]
    return with_inputs("Optimisation", result, findings, sections, headlines, varied=best)


def _what_is_scored(result: Optimum | Sweep) -> str:
    years = result.inputs.years
    if result.objective == "shortfall":
        return (
            f"That is the share of final pay on which someone who retires in {years} years can "
            "count, within the limits on falling short."
        )
    return (
        "That is the sure yearly sum for all members, in today's prices, that would be as good as "
        f"the payouts of {years} years. What is left after them does not count."
    )


def _judged_on(result: Optimum) -> str:
    return "fresh scenarios" if result.fresh_scenarios else "the search's own scenarios"


def _best_values(result: Optimum) -> ReportTable:
    columns = {"Parameter": Notation.TEXT} | dict.fromkeys(("Best", "From", "To"), Notation.NUMBER)
    rows = [(name, value, *result.bounds[name]) for name, value in result.best.items()]
    words = SettingWords(result.inputs.rule)
    in_words = [
        (words.label(name), *(Cell(value, _notation(name, words)) for value in values))
        for name, *values in rows
    ]
    by_key = ReportTable("Best values", columns, rows)
    return replace(by_key, rows=in_words, as_sheet=by_key)


def _scores(result: Optimum) -> ReportTable:
    by_header = {
        "In the search": result.figures,
        f"On {_judged_on(result)}": result.fresh,
        "Benchmark": result.benchmark_figures,
    }
    rows = []
    for key in result.figures:
        measure = _measure(key, result)
        cells = [Cell(figures.get(key), measure.notation) for figures in by_header.values()]
        rows.append((measure.label, *cells))
    note = (
        "The search's own score flatters the winner, so it is scored again on scenarios that it "
        "has not seen."
    )
    columns = {"": Notation.TEXT} | dict.fromkeys(by_header, Notation.NUMBER)
    return ReportTable("Scores", columns, rows, note=note if result.fresh_scenarios else "")


def _search(result: Optimum, score: Measure) -> ReportSection:
    scores = {score.label: [trial.score for trial in result.trials]}
    words = SettingWords(result.inputs.rule)
    charts = []
    for name in result.best:
        tried, x_label = _axis(name, [trial.values[name] for trial in result.trials], words)
        title = f"{score.label} by {in_a_sentence(words.label(name))}"
        charts.append(Chart(title, "points", tried, scores, score.notation, x_label=x_label))
    trials = ReportTable(
        "Trials",
        {name: _notation(name, words) for name in result.best} | {score.label: score.notation},
        [(*trial.values.values(), trial.score) for trial in result.trials],
        folded=True,
    )
    return ReportSection(
        "The search", [*charts, trials.reworded({one: words.label(one) for one in result.best})]
    )


def sweep_document(result: Sweep) -> Document:
    """Each design's figures, without their standard errors."""
    every_key = dict.fromkeys(key for row in result.rows for key in row.figures)
    keys = [key for key in every_key if "error" not in key]
    measures = [_measure(key, result) for key in keys]
    columns = dict.fromkeys(result.best, Notation.TEXT)
    columns |= {measure.label: measure.notation for measure in measures}
    rows = [
        (*map(setting_text, row.values.values()), *map(row.figures.get, keys))
        for row in result.rows
    ]
    words = SettingWords(result.inputs.rule)
    table = ReportTable("Results", columns, rows, wraps=True)
    in_words = [
        (
            *(words.value(*one) for one in row.values.items()),
            *map(row.figures.get, keys),
        )
        for row in result.rows
    ]
    table = replace(table.reworded({one: words.label(one) for one in result.best}), rows=in_words)
    parts: list[ReportTable | Chart] = [table]
    if chart := _sweep_chart(result, keys[0]):
        parts.insert(0, chart)
    finding = (
        f"Of {len(rows)} designs on the same scenarios, the highest {measures[0].label.lower()} "
        f"comes with {words.phrase(result.best)}. {_what_is_scored(result)}"
    )
    return with_inputs(
        "Sweep", result, [finding], [ReportSection("Results", parts)], varied=result.best
    )


def _sweep_chart(result: Sweep, score_key: str) -> Chart | None:
    """The score over the first parameter, with a line for each value of the second.

    There is no chart unless the first parameter's values are distinct numbers.
    """
    score = _measure(score_key, result)
    words = SettingWords(result.inputs.rule)
    first, *others = result.best
    tried = [row.values[first] for row in result.rows]
    x = list(dict.fromkeys(value for value in tried if isinstance(value, int | float)))
    lines: dict[str, list[float | None]] = {}
    for row in result.rows:
        texts = (f"{words.label(name)}: {words.value(name, row.values[name])}" for name in others)
        label = "".join(texts) or score.label
        lines.setdefault(label, []).append(row.figures[score_key])
    if any(len(line) != len(x) for line in lines.values()):
        return None
    places, x_label = _axis(first, x, words)
    return Chart(score.label, "lines", places, lines, score.notation, x_label=x_label)
