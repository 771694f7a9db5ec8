"""What `compare` and `select_k` return, and how it prints."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from frobnet.stats.arrays import Array

_SHOWN_BLOCKS = 12
_UNIT_MEANING = {
    "edges": "edges are independent within blocks",
    "nodes": "nodes are a sample",
    "graphs": "each graph is a subject",
}


@dataclass(frozen=True, eq=False)
class Sample:
    """What was read on one side. Each tuple has one entry a graph."""

    sources: tuple[str, ...]
    nodes: tuple[int, ...]
    edges: tuple[int, ...]
    directed: bool
    notes: tuple[tuple[str, ...], ...]
    labels: tuple[Array, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The result of `frobnet.compare`. docs/graphs.md describes each field."""

    statistic: float
    pvalue: float
    k: int
    blocks: pd.DataFrame
    method: str
    unit: str
    alpha: float
    parts: Mapping[str, float]
    g: Sample
    h: Sample
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        verdict = (
            "The graphs differ" if self.pvalue <= self.alpha else "No evidence of a difference"
        )
        lines = [
            f"{verdict} at level {self.alpha:g}: p = {self.pvalue:.3g}",
            f"Method {self.method}, unit {self.unit} ({_UNIT_MEANING[self.unit]}), "
            f"K = {self.k}, statistic {self.statistic:.4g}",
            *map(_wrapped, self.notes),
            "",
        ]
        for side, sample in (("G", self.g), ("H", self.h)):
            for source, nodes, edges, notes in zip(
                sample.sources, sample.nodes, sample.edges, sample.notes, strict=True
            ):
                lines.append(f"{side}: {source}: {nodes:,} nodes, {edges:,} edges")
                lines.append(_wrapped("; ".join(notes), "   "))
        lines += ["", *self._block_lines()]
        lines += ["\n" + _wrapped(f"Warning: {warning}") for warning in self.warnings]
        return "\n".join(lines)

    def _block_lines(self) -> list[str]:
        ranked = self.blocks.sort_values("pvalue", kind="stable")
        differing = ranked[ranked["pvalue_adjusted"] <= self.alpha]
        if differing.empty:
            title, shown = "No single block stands out. The nearest", ranked.head(3)
        else:
            count = f"{len(differing)} of {len(ranked)}"
            title = (
                f"Blocks that differ: {count}"
                if self.pvalue <= self.alpha
                else f"Blocks to look at, though the overall test does not reject: {count}"
            )
            shown = differing.head(_SHOWN_BLOCKS)
            title += f", the first {len(shown)} shown" if len(shown) < len(differing) else ""
        table = shown.drop(columns="pvalue").to_string(index=False, float_format="{:.3g}".format)
        return [f"{title} (H - G, {100 * (1 - self.alpha):g}% interval, Holm-adjusted p)", table]


@dataclass(frozen=True, eq=False)
class KSelection:
    """The chosen K. `steps` has a row for each K tried and each graph."""

    k: int
    steps: pd.DataFrame


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(
        text, 100, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
    )
