"""Both block matrices of a comparison, and their difference."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure

from frobnet.figures.style import WIDTH, panels
from frobnet.results import Comparison


def block_figure(result: Comparison) -> Figure:
    blocks = result.blocks
    names = pd.Index(pd.concat([blocks["source"], blocks["target"]]).unique())
    rows, columns = names.get_indexer(blocks["source"]), names.get_indexer(blocks["target"])
    shown = [
        textwrap.shorten(name, 24, placeholder="…") if " " in name else name[:24] for name in names
    ]
    margin = 0.07 * max(map(len, shown))
    side = max(WIDTH / 3 - 0.3, 0.15 * len(names))
    figure, (grid,) = panels(1, 3, side + margin + 1.6, sharey=True)
    figure.set_figwidth(3 * side + margin + 0.9)

    def matrix(values: pd.Series) -> np.ndarray:
        filled = np.full((len(names),) * 2, np.nan)
        if not (result.g.directed or result.h.directed):
            filled[columns, rows] = values
        filled[rows, columns] = values
        return filled

    top = blocks[["g", "h"]].max(axis=None) or 1
    gap = blocks["difference"].abs().max() or 1
    scales = {
        "g": ("cividis", 0, top),
        "h": ("cividis", 0, top),
        "difference": ("RdBu_r", -gap, gap),
    }
    for axes, title, column in zip(grid, ("G", "H", "H - G"), scales, strict=True):
        colours, low, high = scales[column]
        untested_grey = colormaps[colours].with_extremes(bad="0.8")
        image = axes.imshow(matrix(blocks[column]), untested_grey, vmin=low, vmax=high)
        figure.colorbar(image, ax=axes, location="bottom", shrink=0.85).ax.locator_params(nbins=4)
        axes.set_title(title)
        axes.set_xticks(range(len(names)), shown, rotation=90 if margin > 0.2 else 0)
        axes.set_yticks(range(len(names)), shown)
    marked = np.argwhere(matrix(blocks["pvalue_adjusted"]) <= result.alpha)
    grid[2].scatter(*marked.T[::-1], s=22, color="white", edgecolors="black")
    figure.suptitle(
        f"Edge probability from row to column: p = {result.pvalue:.3g} ({result.method})\n"
        f"Dots: Holm-adjusted p ≤ {result.alpha:g}"
    )
    return figure
