"""The time of a sweep on one core, beside the program of the paper's authors."""

import subprocess
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean

from common import heading, instances, parser, row

import rwa

RHO = 0.002
SWEEPS_COLUMN, SECONDS_COLUMN = 7, 16  # of the program's result file


class Stopwatch(rwa.Monitor):
    """Notes the time before each sweep."""

    def __init__(self) -> None:
        super().__init__()
        self.times: list[float] = []

    def progress(self, stage: str, done: float, total: float, note: str = "") -> None:
        if stage == "message passing":
            self.times.append(time.perf_counter())


def ours(topology: rwa.Topology, demands: rwa.Demands) -> float:
    """Seconds a sweep, leaving out the first, which loads the kernel."""
    watch = Stopwatch()
    rwa.disjoint_paths(topology, demands, reinforcement=RHO, refine=False, jobs=1, monitor=watch)
    return (watch.times[-1] - watch.times[1]) / (len(watch.times) - 2)


def theirs(program: Path, topology: rwa.Topology, demands: rwa.Demands) -> float:
    """The program reads ../data/NAME/input, and reports its own processor time."""
    with tempfile.TemporaryDirectory() as name:
        given, written = (Path(name, "data", "case", part) for part in ("input", "output"))
        given.mkdir(parents=True)
        written.mkdir()
        (given / "adjacency.dat").write_text(
            "".join(f"E {k.source} {k.target}\n" for k in topology.links)
        )
        (given / "pairs").write_text("".join(f"{d.source} {d.target}\n" for d in demands.demands))
        flags = f"-f case -h pairs -d 1 -m {demands.units} -g {RHO} -s 1 -z 1".split()
        subprocess.run([program.resolve(), *flags], cwd=Path(name, "data"), capture_output=True)
        result = (written / "1result.dat").read_text().split()
    return float(result[SECONDS_COLUMN]) / (int(result[SWEEPS_COLUMN]) + 1)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("program", type=Path, help="mp_edp, from github.com/cdebacco/MP_EDP")
    options.set_defaults(only=["mesh15_40_1", "mesh25_40_1", "steinc6_40", "plan500_40"])
    options = options.parse_args()
    heading("Instance", "Authors' ms a sweep", "Ours", "Ratio")
    ratios = []
    for name, path, _ in instances(options, "edp"):
        problem = rwa.load_problem(path)
        slow = theirs(options.program, *problem)
        fast = ours(*problem)
        ratios.append(slow / fast)
        row([name, f"{1000 * slow:.1f}", f"{1000 * fast:.2f}", f"{ratios[-1]:.1f}"])
    row(["Geometric mean", "", "", f"{geometric_mean(ratios):.1f}"])


if __name__ == "__main__":
    main()
