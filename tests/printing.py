"""A plan's terminal report as text."""

from rich.console import Console

from rwa.report.plan_tables import plan_tables


def report_text(topology, plan, demands, **options):
    console = Console(width=80, color_system=None)
    with console.capture() as captured:
        for part in plan_tables(topology, plan, demands, **options):
            console.print(part)
    return captured.get()


def words(text):
    return " ".join(text.split())
