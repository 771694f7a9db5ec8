"""The report: one HTML page with its figures inside, and no script."""

import base64
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
import yaml

from frobnet.figures.palette import DATASETS, community_colour, ring
from frobnet.fmri.tables import graphs_of, labels_of, regions_of
from frobnet.report import grids
from frobnet.report.scorecard import SIMULATION_TABLES, Z_LIMIT
from frobnet.report.verdict import Run, verdict

# A denser drawing would show nothing, and would swell the page.
_MOST_EDGES_DRAWN = 3000
_RADIUS = 100


def page(run: Run, figures: Mapping[str, bytes], record: Mapping[str, Any]) -> str:
    """`figures` are PNG images, keyed like the run's tables."""
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "templates")
    environment = jinja2.Environment(
        loader=loader,
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    scores = grids.Scores(run.tables["scorecard"])
    return environment.get_template("report.html").render(
        run=run,
        config_text=yaml.safe_dump(
            record["config"], sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
        data=DATASETS[run.dataset],
        verdict=verdict(run),
        z_limit=Z_LIMIT,
        figures={key: base64.b64encode(image).decode() for key, image in figures.items()},
        simulation=_simulation(run, scores) if run.config["simulation"]["enabled"] else None,
        readings=[_reading(run, name, scores) for name in run.readings]
        if run.config["fmri"]["enabled"]
        else [],
        printed=[grids.printed_grid(number) for number in (4, 5)],
        versions=grids.plain_grid("Versions.", ["Software", "Version"], record["versions"]),
        inputs=grids.plain_grid("Input files.", ["File", "SHA-256"], record["inputs"]),
    )


def _simulation(run: Run, scores: grids.Scores) -> dict[str, Any]:
    tables = {
        number: grids.simulation_grids(number, run.tables[f"simulation/table{number}"], scores)
        for number in SIMULATION_TABLES
    }
    return {
        "tables": tables,
        "claims": grids.claims_grid(run.tables["scorecard"]),
        "audit": grids.audit_grid(run.tables["audit/rejection_rates"]),
    }


def _reading(run: Run, name: str, scores: grids.Scores) -> dict[str, Any]:
    alarms = run.fmri(name, "false_alarms")
    return {
        "name": name,
        "folder": f"fmri/{run.dataset}/{name}/",
        "table4": grids.table4_grid(run.fmri(name, "table4"), run.dataset, name, scores),
        "table5": grids.table5_grid(run.fmri(name, "table5"), run.dataset, name, scores),
        "false_alarms": None if alarms is None else grids.false_alarm_grid(alarms, run.dataset),
        "subjects": _drawings(run.fmri(name, "edges"), run.fmri(name, "communities")),
    }


def _drawings(edges: pd.DataFrame, communities: pd.DataFrame) -> dict[str, list[dict[str, Any]]]:
    drawings: dict[str, list[dict[str, Any]]] = {}
    for subject in communities["subject"].unique():
        regions, labels = regions_of(communities, subject), labels_of(communities, subject)
        angles = ring(next(iter(labels.values())))
        points = np.rint(_RADIUS * np.column_stack([np.cos(angles), -np.sin(angles)])).astype(int)
        for period, adjacency in graphs_of(edges, subject, regions).items():
            ends = points[np.argwhere(np.triu(adjacency))]
            drawn = ends if len(ends) <= _MOST_EDGES_DRAWN else []
            nodes = [
                {
                    "name": name,
                    "community": label + 1,
                    "colour": community_colour(label),
                    "angle": round(-np.degrees(angle)),
                    "left": np.cos(angle) < 0,
                }
                for name, label, angle in zip(regions, labels[period], angles, strict=True)
            ]
            path = "".join(f"M{a[0]} {a[1]}L{b[0]} {b[1]}" for a, b in drawn)
            drawing = {"period": period, "edges": len(ends), "path": path, "nodes": nodes}
            drawings.setdefault(subject, []).append(drawing)
    return drawings
