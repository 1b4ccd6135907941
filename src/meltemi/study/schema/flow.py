"""The study file's flow model."""

from typing import Literal, Self

from pydantic import Field, model_validator

from meltemi.core.limits import MAX_ROUNDS
from meltemi.study.schema.base import Section


class FlowSettings(Section):
    """The flow model."""

    model: Literal["linear", "mass-consistent", "rans"] = "linear"
    """`linear` takes seconds, and holds on slopes up to about 30 %. `mass-consistent` has no limit of slope, but no
    wakes either. `rans` solves the turbulent flow, takes minutes, and is the one for steep terrain."""
    quality: Literal["draft", "standard", "fine"] | None = None
    """For `rans`: how many cells to use. The default is `standard`."""
    cell_m: float | None = Field(None, gt=0)
    """For `rans`: the width of the cells at the masts and turbines. By default the quality sets it."""
    max_steps: int | None = Field(None, ge=20, le=MAX_ROUNDS)
    """For `rans`: the steps after which a direction is reported as not converged. The default is 4000."""

    @model_validator(mode="after")
    def _only_for_rans(self) -> Self:
        given = [name for name in ("quality", "cell_m", "max_steps") if getattr(self, name) is not None]
        if given and self.model != "rans":
            raise ValueError(f"only the rans model takes {' and '.join(given)}. Choose that model, or leave it out")
        return self
