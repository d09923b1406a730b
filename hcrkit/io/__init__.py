"""Readers for the files that users bring.

Names load on first use, so that reading one kind of file does not import every reader.
"""

from typing import TYPE_CHECKING

from hcrkit.exports import export_lazily

if TYPE_CHECKING:
    from hcrkit.io.assessment import read_assessment as read_assessment
    from hcrkit.io.classes import holds_lengths as holds_lengths
    from hcrkit.io.classes import read_at_age as read_at_age
    from hcrkit.io.classes import read_lengths as read_lengths
    from hcrkit.io.history import Assessment as Assessment
    from hcrkit.io.history import AssessmentSurvey as AssessmentSurvey
    from hcrkit.io.lowestoft import Lowestoft as Lowestoft
    from hcrkit.io.lowestoft import read_lowestoft as read_lowestoft
    from hcrkit.io.lowestoft_file import LowestoftSurvey as LowestoftSurvey
    from hcrkit.io.tables import read_yearly as read_yearly
    from hcrkit.io.yearly import YearlyTable as YearlyTable

export_lazily(__name__)
