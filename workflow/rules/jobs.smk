# How a rule hands its files and settings to its script.

import json
import sys
import sysconfig

from snakemake.settings.types import DeploymentMethod

from frobnet.code_digest import code_digest

ENVIRONMENT = str(ROOT / "envs" / "frobnet.yaml")
# `script:` breaks where the interpreter's path has a space, so each rule runs this instead.
RUN = "{params.command:q} {log:q} <<< {params.job:q}"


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
