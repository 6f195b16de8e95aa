"""A fit on disk: a small JSON file of estimates, which ships with the package."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

_SHAPES = 4


def few_shapes(hourly: pd.Series) -> dict[str, Any]:
    """Model whole days as their mean plus a few shapes, with weights for each day."""
    days = hourly.to_numpy().reshape(-1, 24)
    mean_day = days.mean(axis=0)
    shapes = np.linalg.svd(days - mean_day)[2][:_SHAPES]
    shapes *= np.sign(shapes[:, [12]])  # either sign is a solution, so choose one
    weights = (days - mean_day) @ shapes.T
    parts = {"mean_day": mean_day, "shapes": shapes, "weights": weights}
    return {name: part.tolist() for name, part in parts.items()}


def hours_of(model: dict[str, Any]) -> np.ndarray:
    """Return the hourly values that a result of `few_shapes` stands for."""
    return np.ravel(model["mean_day"] + np.array(model["weights"]) @ model["shapes"])


def write_fit(path: Path, fit: dict[str, Any]) -> None:
    """Write six significant figures, and a line for each part, to keep diffs short."""
    rounded = json.loads(
        json.dumps(fit), parse_float=lambda x: float(f"{float(x):.6g}")
    )
    lines = (f"{json.dumps(key)}: {json.dumps(part)}" for key, part in rounded.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8", newline="\n")
