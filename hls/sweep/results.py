"""A sweep's rows: which are on the Pareto front, and the CSV file and the plot of them."""

import csv
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hls.data.readers.beats_csv import inert
from hls.sweep.points import Row

GOALS = {"accuracy": -1, "kept": -1, "cycles": 1, "lut": 1}  # times this, smaller is better
AXES = {
    "accuracy": "accuracy",
    "kept": "share kept",
    "cycles": "cycles of the run",
    "lut": "LUTs (Yosys estimate)",
}
MOST_LABELS = 24


def goals_of(rows: Sequence[Row]) -> list[str]:
    sound = [row for row in rows if "error" not in row]
    return [goal for goal in GOALS if sound and all(row.get(goal) is not None for row in sound)]


def mark_front(rows: Sequence[Row]) -> None:
    """A point is on the front unless another, on the same data, is no worse in any goal and differs."""
    goals = goals_of(rows)
    sound = [(row, [GOALS[goal] * row[goal] for goal in goals]) for row in rows if "error" not in row]
    for row, costs in sound:
        rivals = (
            theirs for other, theirs in sound if other.get("data") == row.get("data") and theirs != costs
        )
        row["pareto"] = not any(all(a <= b for a, b in zip(theirs, costs, strict=True)) for theirs in rivals)


def columns_of(rows: Sequence[Row]) -> list[str]:
    keys = dict.fromkeys(key for row in rows for key, value in row.items() if value is not None)
    return sorted(keys, key=lambda key: (key == "error", key == "pareto"))


def write_csv(path: Path, rows: Sequence[Row]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns_of(rows), extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(
            {key: inert(v) if isinstance(v, str) else v for key, v in row.items()} for row in rows
        )


def write_plot(path: Path, rows: Sequence[Row], varied: Sequence[str], title: str) -> None:
    """A panel for each pair of goals. Over data sets alone, or with one goal, a bar for each point."""
    import matplotlib
    from matplotlib.figure import Figure

    sound, goals = [row for row in rows if "error" not in row], goals_of(rows)
    labels = [", ".join(str(row[key])[-40:] for key in varied) for row in sound]
    as_bars = len(goals) < 2 or list(varied) == ["data"]
    panels: list[Any] = goals if as_bars else list(itertools.combinations(goals, 2))
    colours = ["#c8372d" if row["pareto"] and list(varied) != ["data"] else "#8b97a8" for row in sound]
    with matplotlib.rc_context({"text.parse_math": False, "font.size": 9}):
        height = max(4.0, 0.22 * len(sound) + 1) if as_bars else 4.2
        figure = Figure(
            figsize=(1.5 + 4.4 * max(1, len(panels)), min(height, 60)), dpi=110, layout="constrained"
        )
        figure.suptitle(
            f"{title}, by {', '.join(varied)}" + ("; red: Pareto front" if "#c8372d" in colours else "")
        )
        for number, panel in enumerate(panels):
            axes = figure.add_subplot(1, len(panels), number + 1)
            axes.grid(alpha=0.25)
            if as_bars:
                axes.barh(range(len(sound)), [row[panel] for row in sound], color=colours)
                axes.set(xlabel=AXES[panel], ylim=(len(sound), -1))
                axes.set_yticks(range(len(sound)), labels if number == 0 else [""] * len(sound))
                continue
            y, x = ([row[goal] for row in sound] for goal in panel)
            axes.scatter(x, y, c=colours, zorder=3)
            axes.set(xlabel=AXES[panel[1]], ylabel=AXES[panel[0]])
            axes.margins(0.15)
            for row, label, *position in zip(sound, labels, x, y, strict=True):
                if len(sound) <= MOST_LABELS or row["pareto"]:
                    axes.annotate(
                        label, (position[0], position[1]), xytext=(4, 4), textcoords="offset points", size=8
                    )
        figure.savefig(path)
