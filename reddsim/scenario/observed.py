"""The [observed] table."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from reddsim.scenario.fields import Settings, Text
from reddsim.scenario.tables import Column, TableFile


class EggLoss(TableFile):
    """Field estimates of the eggs that drift off the whole bed in a day: one row a date."""

    columns: Annotated[tuple[Column, ...], Field(min_length=1, max_length=5)] | None = None
    """In place of `column`: up to five columns, each a separate estimate of the same loss."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.file is None:
            raise ValueError('give the file of estimates, such as file = "egg-loss.csv"')
        if self.column is not None and self.columns is not None:
            raise ValueError("give column or columns, not both")
        return self


class Observed(Settings):
    """Field data for `reddsim run` to compare the season with. They never change the season."""

    egg_loss: EggLoss
    assumed: tuple[Text, ...] = ()
    """The inputs that were assumed and not measured, a sentence each. The report lists them."""
