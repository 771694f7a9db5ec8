# The results that this config asks for.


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
