"""`agogic analyse`."""

import json
from pathlib import Path

import click
from tqdm import tqdm

from agogic.cli.outputs import check_outputs, preset_target
from agogic.cli.take_options import FILE, grid_option, read_aligned, score_option, take_argument
from agogic.disk.atomic import write_atomically
from agogic.presets.writer import preset_xml
from agogic.takes.analysis import analyse
from agogic.takes.findings import summary, write_analysis_report
from agogic.takes.take import read_take


@click.command("analyse")
@take_argument
@score_option
@grid_option
@click.option("--beside", type=FILE, metavar="OTHER.mid", help="Draw another take of the piece with it.")
@click.option("--report", type=FILE, metavar="PAGE.html", help="The page.  [default: TAKE-analysis.html]")
@click.option("--save", "name", metavar="NAME|FILE.xml", help="Save the fitted rules as a preset.")
@click.option("--force", is_flag=True, help="Replace a preset of that name.")
@click.option(
    "--json",
    "numbers",
    type=FILE,
    is_flag=False,
    flag_value="-",
    metavar="[FILE]",
    help="Write the findings as JSON; with no FILE, print it in place of the summary.",
)
def command(
    take: Path,
    score: Path | None,
    grid: str | None,
    beside: Path | None,
    report: Path | None,
    name: str | None,
    force: bool,
    numbers: Path | None,
) -> None:
    """Fit the rules to a played take, and draw it on a page."""
    report = report or Path(f"{take.stem}-analysis.html")
    printed = str(numbers) == "-"
    save = preset_target(name, force) if name else None
    check_outputs([take, score, beside], others=[report, save, None if printed else numbers])
    alignment = read_aligned(take, score, grid)
    other = read_take(beside) if beside else None
    with tqdm(desc="Fitting", unit=" trials", leave=False, disable=None, delay=1) as progress:
        analysis = analyse(alignment, progress.update, other)
    write_analysis_report(report, analysis)
    if save:
        write_atomically(save, preset_xml(analysis.preset).encode())
    if printed:
        click.echo(json.dumps(analysis.as_json()))
        return
    if numbers:
        write_atomically(numbers, f"{json.dumps(analysis.as_json())}\n".encode())
    click.echo(summary(analysis))
    click.echo(f"Wrote {', '.join(str(path) for path in (report, save, numbers) if path)}")
