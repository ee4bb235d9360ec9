"""What a run says about itself: its settings, its versions and its design."""

from spacejam.core.files import write_text
from spacejam.study import store
from spacejam.study.csv_files import read_rows
from spacejam.study.write import design
from spacejam.study.write.outline import Outline


def write_record(
    summary: str, run: str, design_md: str, design_tex: str, design_json: str, references: str, outline: Outline
) -> None:
    """Write run.json, and the study's design in prose with its references."""
    config = outline.config.model_dump(mode="json", by_alias=True)
    record = {"seed": outline.config.seed, "versions": outline.versions, "config": config, "look": outline.look}
    store.write_json(run, record)
    sections = design.sections(outline, read_rows(summary))
    write_text(design.as_markdown(sections), design_md)
    write_text(design.as_latex(sections), design_tex)
    write_text(design.as_bibtex(sections), references)
    store.write_json(design_json, design.for_the_page(sections, outline), indent=None)
