"""Paint each subject's communities onto its atlas."""

from frobnet.files import load_table
from frobnet.fmri.tables import labels_of
from frobnet.sources.store import write_community_maps
from job import Job


def main(job: Job) -> None:
    communities = load_table(job.input("communities"))
    for atlas, path in zip(job.inputs["atlases"], job.outputs["maps"], strict=True):
        labels = labels_of(communities, atlas.name.removesuffix(".nii.gz"))
        write_community_maps(path, atlas, labels.values())
