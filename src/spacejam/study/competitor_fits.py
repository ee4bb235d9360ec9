"""Where a competitor's fits in a scenario are, and where they came from."""

from pydantic import BaseModel

from spacejam.study.references import is_reference


class CompetitorFits(BaseModel):
    """One competitor's fits in one scenario."""

    fits: list[str] = []  # a file for each batch, from the folder of results
    rule: str = "own"
    inherits: bool = False  # that rule is its scenario's, and gives way to its own where it cannot serve
    fdr: float | None = None  # the level of the rule fdr
    is_users: bool = False  # its output may follow another convention than ours
    as_is: bool = False  # and is ranked all the same
    borrows_grid: bool = False
    varied: dict[str, str] = {}  # its values of the options that vary
    origin: tuple[str, str, str] | None = None  # if it is included: the other study, its scenario and its name there
    is_author: bool = False  # of the twin's graph

    @property
    def is_reference(self) -> bool:
        """Whether it comes with the package, which has scores and no fits."""
        return bool(self.origin and is_reference(self.origin[0]))
