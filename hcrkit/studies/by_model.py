"""The part of a study that takes its reference set apart. Without a set, each result is None."""

from functools import cached_property

import pandas as pd
import xarray as xr

from hcrkit.conditioning.stock import Caution
from hcrkit.keys.objectives import POOLED
from hcrkit.studies.reference_set.factors import by_level, effects
from hcrkit.studies.reference_set.model_tables import how_made, model_scores, model_table
from hcrkit.studies.reference_set.plausibility import model_cautions
from hcrkit.studies.set_up import SetUp


class ByModel(SetUp):
    """What `GeneralStudy` says of each model, and of each factor."""

    @cached_property
    def run(self) -> xr.Dataset:
        """The simulation, which the last part supplies."""
        raise NotImplementedError

    @cached_property
    def models(self) -> pd.DataFrame | None:
        """Each model of the set: its levels, `weight`, last `ssb` and reference points."""
        return model_table(self._members, self.parameters.limit) if self._members else None

    @property
    def imposed(self) -> list[str]:
        """Plain sentences on which of the set's changes were refitted, and how others were made."""
        if not self._members:
            return []
        return how_made(self._members, self.parameters, each_model=bool(self._each_model))

    @cached_property
    def _model_cautions(self) -> list[Caution]:
        """On the models of the set that are less plausible than the base case."""
        if self.models is None:
            return []
        return model_cautions(self._members, self.models, self.stock, self.parameters)

    @cached_property
    def scores_by_model(self) -> pd.DataFrame | None:
        """The `scores` in each model of the reference set, by model and rule."""
        if self.models is None:
            return None
        return model_scores(self.run.sel(scenario=POOLED), list(self.models.index), self._trials)

    @cached_property
    def scores_by_level(self) -> pd.DataFrame | None:
        """`risk` and `mean_catch` with their errors, by factor, level and rule."""
        keys = self.parameters.reference_set
        return by_level(self.models, keys.factors, self.scores_by_model) if keys else None

    @cached_property
    def effects(self) -> pd.DataFrame | None:
        """How far each factor moves `risk` and `mean_catch`, the largest effect on risk first."""
        if self.scores_by_level is None:
            return None
        return effects(self.scores_by_level).sort_values(["risk", "mean_catch"], ascending=False)
