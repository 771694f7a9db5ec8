"""Grids as LaTeX tables that need no package."""

from collections.abc import Sequence

from frobnet.report.grids import Grid

_ESCAPES = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",
        "\n": " ",
        "ε": r"$\epsilon$",
        "τ": r"$\tau$",
        "≤": r"$\leq$",
    }
)


def escape(text: str) -> str:
    return text.translate(_ESCAPES)


def latex(grids: Sequence[Grid]) -> str:
    return "\n".join(map(_table, grids)) or "% This run's grid has no cell of this table.\n"


def _table(grid: Grid) -> str:
    head = [[rf"\multicolumn{{{span}}}{{c}}{{{escape(text)}}}" for text, span in grid.groups]]
    head.append([escape(text) for text in grid.header])
    body = [[escape(entry.text) for entry in row] for row in grid.rows]
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
        # The caption carries the paper's number, so LaTeX must not add its own.
        rf"\parbox{{\linewidth}}{{{escape(grid.caption)}}}\par\medskip",
        rf"\begin{{tabular}}{{l{('c' if grid.groups else 'l') * (len(grid.header) - 1)}}}",
    ]
    for part in (head, body):
        lines += [r"\hline", *(" & ".join(row) + r" \\" for row in part if row)]
    return "\n".join([*lines, r"\hline", r"\end{tabular}", r"\end{table}", ""])
