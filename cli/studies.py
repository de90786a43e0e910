"""Commands that study the books, or a model file."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import cdc
from cli import file_options, options
from cli.output import progress, say, show

_years = click.option("--years", type=int, help="How far to project.")
_scenarios = click.option("--scenarios", type=int, help="How many to draw.")
_seed = click.option("--seed", type=int, default=0, show_default=True, help="Fixes the scenarios.")
_threads = click.option("--threads", type=int, help="Else one for each core. It changes no result.")
_cluster = click.option(
    "--cluster", metavar="ADDRESS", help="Run on this Dask scheduler's workers."
)
_simulation = options.together(_years, _scenarios, _seed, _threads, _cluster)
_event = options.together(
    click.option("--shock", type=float, help="A log return on all assets: -0.2 loses 18%."),
    click.option(
        "--rate-shift", type=float, help="A lasting change in all returns: -0.01 for one point."
    ),
    click.option("--duration", type=float, help="Of the assets, for a rate shift."),
    click.option(
        "--mortality-shift", type=float, help="Taken off the logit of q: 0.5 lengthens lives."
    ),
    click.option(
        "--recognition",
        type=click.Choice(["delayed", "instant", "gradual"]),
        help="When the table follows. Else delayed: never.",
    ),
    click.option("--recognition-years", type=int, help="For gradual recognition. Else 10."),
)
_model = click.argument("model", metavar="[MODEL.toml]", required=False)
_out = click.option("--out", metavar="REPORT.html", help="Also write a report, as .html or .xlsx.")


def _study(run: Callable[..., Any]) -> Any:
    """Adds what every study takes, and prints or writes the result that `run` returns.

    `run` gets the model file or else the books as its first argument. It does not get the options
    that were left out, so that the study's own defaults hold.
    """

    @functools.wraps(run)
    def command(
        model: str | None, db: str, as_json: bool, out: str | None, **arguments: Any
    ) -> None:
        if model is not None and not model.lower().endswith(".toml"):
            raise click.UsageError("A model file ends in .toml. Name books with --db.")
        if out:
            _require_report_name(out)
        given = {name: value for name, value in arguments.items() if value is not None}
        result = run(model or db, **given)
        show(result, as_json)
        if out:
            say(f"Wrote {cdc.write_study(result, out)}.")

    return options.together(_model, options.changes, _out, options.books)(command)


def _require_report_name(out: str) -> None:
    """`cdc.write_study` would refuse the name too, but only after the wait for the study."""
    if Path(out).suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise cdc.Refusal("bad-argument", f"{out} must end in .html or .xlsx.")


@click.command()
@_simulation
@click.option(
    "--paths", "paths_file", metavar="FILE", help="Also write single scenarios, as .csv or .xlsx."
)
@click.option("--path-count", default=10, show_default=True, help="How many of them.")
@_event
@click.option("--event-year", type=int, metavar="YEAR", help="Of that event. Else the first.")
@_study
def project(source: str, path_count: int, paths_file: str | None = None, **arguments: Any) -> Any:
    """Project the scheme under its own rule.

    \b
    Example:
      cdc project --years 40 --scenarios 5000 --out projection.html
      cdc project --shock -0.2 --event-year 2030
    """
    with progress("Projecting") as report:
        result = cdc.project(source, progress=report, **arguments)
    if paths_file:
        arguments.pop("cluster", None)
        arguments["years"] = result.inputs.years
        arguments["scenarios"] = min(path_count, result.inputs.scenarios or path_count)
        cdc.write_paths(cdc.paths(source, **arguments), paths_file)
    return result


@click.command()
@click.option(
    "--with",
    "designs",
    multiple=True,
    metavar="NAME",
    help="A variant, a rule's kind, annuity or drawdown. Else the variants and those two.",
)
@click.option("--years", type=int, help="Within which the cohorts retire.")
@_scenarios
@_seed
@_threads
@_study
def compare(source: str, **arguments: Any) -> Any:
    """Hold the scheme against individual accounts, or other designs.

    All have the same members, contributions and scenarios.

    \b
    Example:
      cdc compare --with annuity --with drawdown --out comparison.html
    """
    with progress("Comparing") as report:
        return cdc.compare(source, progress=report, **arguments)


def _bounds(text: str) -> tuple[float, float]:
    low, high = text.split(":")
    return float(low), float(high)


def _values(text: str) -> list[Any]:
    return [options.value_of(one) for one in text.split(",")]


@click.command()
@options.pairs(
    "--vary",
    metavar="SECTION.KEY=LOW:HIGH",
    parse=_bounds,
    help="A parameter to search, and its bounds.",
)
@options.pairs(
    "--sweep",
    metavar="SECTION.KEY=A,B,C",
    parse=_values,
    help="Or tabulate these values, of one or two parameters.",
)
@_simulation
@_study
def optimise(source: str, vary: dict[str, Any], sweep: dict[str, Any], **arguments: Any) -> Any:
    """Find the parameters that best meet an objective.

    The objective is that of the file's [objective] section, or else the one that suits the rule.

    \b
    Example:
      cdc optimise --vary policy.adjustment_speed=0.05:1
      cdc optimise --sweep policy.adjustment_speed=0.1,0.2,0.5
    """
    if vary and sweep:
        raise click.UsageError("Give either --vary or --sweep.")
    with progress("Trying designs") as report:
        if sweep:
            return cdc.sweep(source, sweep, progress=report, **arguments)
        return cdc.optimise(source, vary, progress=report, **arguments)


@click.command()
@_event
@click.option("--years", type=int, help="How many to list. Else 200.")
@click.option(
    "--steady-state", is_flag=True, help="Or analyse the steady state, without any event."
)
@click.option("--wage-growth", type=float, metavar="RATE", help="In the steady state.")
@_study
def stress(
    source: str,
    steady_state: bool,
    changes: dict[str, Any],
    wage_growth: float | None = None,
    **event: Any,
) -> Any:
    """Show who gains and who pays after an event. Without any, a shock of -0.2.

    \b
    Example:
      cdc stress --mortality-shift 0.5 --recognition instant
    """
    if (steady_state and event) or (wage_growth is not None and not steady_state):
        raise click.UsageError("--wage-growth goes with --steady-state, and an event does not.")
    if steady_state:
        return cdc.steady_state(source, wage_growth=wage_growth, changes=changes)
    return cdc.stress(source, changes=changes, **event)


@click.command()
@click.option(
    "--history",
    multiple=True,
    metavar="FILE",
    help="date,equity,bonds,cash_rate, or a publisher's files. Else market.history.",
)
@click.option(
    "--steps", type=click.Choice(["monthly", "yearly"]), help="Else those of the history."
)
@file_options.gathered(*file_options.TABLE, *file_options.DATES, *file_options.HISTORY)
@_study
def backtest(source: str, **arguments: Any) -> Any:
    """Run the rule through a market history.

    \b
    Example:
      cdc backtest examples/papers/goecke-2016.toml --history germany.csv
    """
    return cdc.backtest(source, **arguments)


@click.command()
@_scenarios
@_seed
@click.option(
    "--tolerance",
    type=float,
    help="The excess return that still counts as fair. Else 0.0001, or 0.0005 with instalments.",
)
@_threads
@_study
def fairness(source: str, **arguments: Any) -> Any:
    """Test whether every age earns a market return for its risk.

    \b
    Example:
      cdc fairness examples/papers/boelaars-broeders.toml --set policy.adjustment=uniform
    """
    with progress("Simulating") as report:
        return cdc.fairness(source, progress=report, **arguments)


@click.command()
@click.argument("folder", metavar="[DIR]", default="examples")
@options.as_json
def examples(folder: str, as_json: bool) -> None:
    """Write the papers' model files into DIR/papers.

    \b
    Example:
      cdc examples
    """
    show(cdc.write_examples(folder), as_json)


COMMANDS = [project, compare, optimise, stress, backtest, fairness, examples]
