# The config, the plan of the run, and what every rule shares.

import json
import re
import sys
import sysconfig
import time
from pathlib import Path

from snakemake.settings.types import DeploymentMethod

import frobnet
from frobnet.code_digest import code_digest
from frobnet.fmri import starplus
from frobnet.readers.config import load_config
from frobnet.simulation import grid
from frobnet.sources.plan import STUDY, plan

ROOT = Path(workflow.snakefile).parents[2]
STARTED = time.time()

try:
    base = Path("config", "config.yaml")
    config = load_config(
        ROOT / "workflow" / "schemas" / "config.schema.yaml",
        [base if base.exists() else ROOT / base, *(workflow.overwrite_configfiles or ())],
        config,
    )
    # A cluster job is told its data set by its wildcards, and may have no network.
    PLAN = plan(config["fmri"], may_probe=not workflow.remote_exec)
except frobnet.InputError as error:
    raise WorkflowError(str(error)) from None

SIMULATION, FMRI = config["simulation"], config["fmri"]
MODEL = grid.model_of(SIMULATION)
BATCHES = grid.batches(grid.cells_of(SIMULATION), MODEL, SIMULATION["replicates"])
TABLES = (2, 3, 6, 7)
GRAPH_FIGURES = range(2, 2 + len(PLAN.periods))
ANALYSIS_MINUTES = 10 * len(PLAN.subjects)

RESULTS = f"results/{config['name']}"
LOGS = f"logs/{config['name']}"
DATASET = f"{RESULTS}/fmri/{{dataset}}"
READING = f"{DATASET}/{{reading}}"
ENVIRONMENT = str(ROOT / "envs" / "frobnet.yaml")
# `script:` breaks where the interpreter's path has a space, so each rule runs this instead.
RUN = "{params.command:q} {log:q} <<< {params.job:q}"


wildcard_constraints:
    batch=r"\d{1,9}",
    dataset="|".join([starplus.FULL, starplus.SEVEN_ROI, starplus.SYNTHETIC, STUDY]),
    reading="|".join(PLAN.readings),
    subject="|".join(map(re.escape, PLAN.subjects)),


def job(script, settings):
    """A rule's params. `settings` is a dict, or a function of the wildcards that gives one.

    A change of `settings` or `code` reruns the rule. The other two take `input`, so Snakemake
    does not track them, and a folder can move without a rerun.
    """
    in_conda = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
    command = ["python" if in_conda else sys.executable, str(ROOT / "scripts" / "job.py"), script]

    def chosen(wildcards):
        return settings(wildcards) if callable(settings) else settings

    def named(files):
        return {key: [each] if isinstance(each, str) else list(each) for key, each in files.items()}

    def described(wildcards, input, output):
        return json.dumps(
            {
                "settings": chosen(wildcards),
                "wildcards": dict(wildcards.items()),
                "inputs": named(input),
                "outputs": named(output),
                "libraries": [
                    str(Path(frobnet.__file__).parents[1]),
                    sysconfig.get_path("purelib"),
                ],
            }
        )

    return {
        "settings": lambda wildcards: json.dumps(chosen(wildcards)),
        "code": code_digest(ROOT / "scripts" / f"{script}.py"),
        "command": lambda wildcards, input: command,
        "job": described,
    }


def pick(section, *keys):
    return {key: section[key] for key in keys}


def analysis(*keys):
    """The seed, the level and these settings of the fMRI branch."""
    return pick(config, "seed", "alpha") | pick(FMRI, *keys)


def per_subject(pattern):
    return expand(pattern, subject=PLAN.subjects, allow_missing=True)


def subject_data(wildcards):
    if wildcards.dataset == STUDY:
        files = [file for run in PLAN.runs[wildcards.subject] for file in run.values()]
        if names := PLAN.has_atlas and FMRI["study"]["region_names"]:
            files.append(str(Path(names).expanduser()))
        return list(dict.fromkeys(files))
    if wildcards.dataset == starplus.SYNTHETIC:
        return f"{RESULTS}/fmri/synthetic/raw/{wildcards.subject}.mat"
    return PLAN.files[wildcards.subject]


def subject_settings(wildcards):
    if wildcards.dataset == STUDY:
        return {"runs": PLAN.runs[wildcards.subject], "study": FMRI["study"]}
    return {"fingerprint": FMRI["check_fingerprint"]}


def simulation_results(*names):
    return expand(f"{RESULTS}/{{name}}", name=names if SIMULATION["enabled"] else [])


def fmri_results(*patterns, readings=PLAN.readings):
    paths = expand(
        patterns if FMRI["enabled"] else [],
        dataset=PLAN.dataset,
        reading=readings,
        subject=PLAN.subjects,
        number=GRAPH_FIGURES,
    )
    return list(dict.fromkeys(paths))


def scored_fmri(name):
    return fmri_results(f"{READING}/{name}") if PLAN.dataset == starplus.FULL else []


def reported_results():
    """What the report shows."""
    swapped = [reading for reading in PLAN.readings if reading != "trials"]
    return [
        f"{RESULTS}/scorecard.csv",
        *simulation_results(
            *(f"simulation/table{number}.csv" for number in TABLES),
            *("simulation/figure1.png", "simulation/normal_limit.png"),
            *("audit/rejection_rates.csv", "audit/rejection_rates.png"),
        ),
        *fmri_results(
            *(f"{READING}/{name}.csv" for name in ("edges", "communities", "table4", "table5")),
            f"{READING}/figure{{number}}.png",
            f"{DATASET}/density_sweep.png",
            f"{DATASET}/roi/{{subject}}.json",
        ),
        *fmri_results(f"{READING}/false_alarms.csv", readings=swapped),
    ]


def targets():
    """Every result by name, so that any one that is deleted is made again."""
    shown = reported_results()
    return [
        *(f"{RESULTS}/{name}" for name in ("report.html", "summary.txt", "run.json")),
        *shown,
        *(re.sub(r"png$", "pdf", path) for path in shown if path.endswith(".png")),
        *(re.sub(r"csv$", "tex", path) for path in shown if re.search(r"table\d\.csv$", path)),
        *simulation_results("simulation/figure1.csv", "simulation/normal_limit.csv"),
        *fmri_results(
            f"{DATASET}/roi/{{subject}}.tsv",
            f"{DATASET}/density_sweep.csv",
            f"{READING}/k_steps.csv",
        ),
        *(
            fmri_results(
                f"{DATASET}/atlas/{{subject}}.nii.gz", f"{READING}/maps/{{subject}}.nii.gz"
            )
            if PLAN.has_atlas
            else []
        ),
    ]


def print_summary():
    if any(each.rule.name == "html_report" for each in workflow.dag.jobs):
        text = Path(RESULTS, "summary.txt").read_text(encoding="utf-8")
        print(f"\n{text}", file=sys.stderr)


def print_errors():
    """Repeat what went wrong as the last lines, below Snakemake's own account."""
    logs = [log for log in Path(LOGS).rglob("*.log") if log.stat().st_mtime >= STARTED]
    for text in sorted({log.read_text(encoding="utf-8") for log in logs}):
        if text.startswith("Error"):
            print(f"\n{text}", file=sys.stderr)
