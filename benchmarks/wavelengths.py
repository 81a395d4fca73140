"""The 113 min-RWA instances, beside the bound, both published records and our baselines."""

from pathlib import Path

from common import heading, in_parallel, instances, parser, row, run

import rwa


def baseline(path: Path, method: str) -> int:
    return rwa.plan(*rwa.load_problem(path), method=method).summary.wavelengths  # type: ignore[arg-type]


def main() -> None:
    options = parser(__doc__).parse_args()
    suite = instances(options, "rwa")
    cases = [(instance.path, method) for instance in suite for method in ("first-fit", "greedy")]
    baselines = in_parallel(baseline, cases, options.jobs)
    names = "Bound", "SAS-ILS", "Contest", "First fit", "Greedy", "Layers", "Default"
    heading("Instance", *names, "Seconds")
    table = []
    placed = [0, 0]
    for name, path, record in suite:
        default = run("plan", path)
        summary = default.plan["summary"]
        layers = default.plan["layers"]
        figures = [int(record[key]) for key in ("lower_bound", "published", "contest_2022")]
        figures += [baselines[path, "first-fit"], baselines[path, "greedy"], len(layers)]
        figures += [summary["wavelengths"]]
        best = f"**{figures[-1]}**" if figures[-1] < figures[2] else figures[-1]
        row([name, *figures[:-1], best, f"{default.seconds:.1f}"])
        table.append([*figures, default.seconds])
        placed[0] += sum(layer["by_messages"] for layer in layers)
        placed[1] += summary["requested"]
    columns = list(zip(*table, strict=True))
    row(["Total", *(f"{sum(column):,.0f}" for column in columns)])
    row(
        ["At the bound", *(sum(map(int.__eq__, column, columns[0])) for column in columns[:-1]), ""]
    )
    for label, compare in ("Below the contest", int.__lt__), ("Above the contest", int.__gt__):
        row([label, *(sum(map(compare, column, columns[2])) for column in columns[:-1]), ""])
    print(f"\nMessages placed {placed[0] / placed[1]:.1%} of the layers' lightpaths.")


if __name__ == "__main__":
    main()
