"""Writes the figures of the paper that the model comes from: python3 -m hashrace.paper DIR"""

import argparse
import sys
import warnings
from pathlib import Path

from . import ScenarioWarning, example, run, solve
from ._errors import optional

# Each scenario, with the measures that the paper draws from it.
MINING = {"mining_three": ["win_rate"], "mining_four": ["win_rate"]}
MARKET = {
    "price_by_miners": ["mean_price"],
    "profit_by_miners": ["total_demand", "profit"],
    "profit_by_fee": ["total_demand", "profit"],
    "profit_by_delay": ["total_demand", "profit"],
    "three_by_reward": ["price", "demand"],
    "three_by_fee": ["price", "demand"],
}


def write_figures(folder: Path, suffix: str = "pdf") -> list[Path]:
    """Writes SCENARIO_MEASURE.`suffix` for each figure, and returns the files."""
    figures = optional("matplotlib.figure", "hashrace.paper")
    folder.mkdir(parents=True, exist_ok=True)
    files = []
    for name, measures in {**MINING, **MARKET}.items():
        result = (run if name in MINING else solve)(example(f"paper/{name}"))
        for measure in measures:
            figure = figures.Figure(figsize=(7.2, 4.8), layout="constrained")
            result.plot(measure, ax=figure.subplots(), miners="varied" if name in MINING else None)
            files.append(folder / f"{name}_{measure}.{suffix}")
            figure.savefig(files[-1])
    return files


def main() -> int:
    """The command line."""
    parser = argparse.ArgumentParser("python3 -m hashrace.paper", description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=Path("results/figures"))
    parser.add_argument("--format", choices=["pdf", "svg", "png"], default="pdf")
    arguments = parser.parse_args()
    warnings.simplefilter("default", ScenarioWarning)
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    try:
        print(*write_figures(arguments.folder, arguments.format), sep="\n")
    except (ImportError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 3
    return 0


if __name__ == "__main__":
    sys.exit(main())
