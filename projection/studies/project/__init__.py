"""`cdc project`: the scheme's future, summed up by year and by cohort."""

from projection.studies.project.cohorts import ProjectedCohort
from projection.studies.project.study import Projection, project
from projection.studies.project.survivors import ProjectedSurvivors
from projection.studies.project.workforce import Workforce
from projection.studies.project.years import ProjectedYear

__all__ = [
    "ProjectedCohort",
    "ProjectedSurvivors",
    "ProjectedYear",
    "Projection",
    "Workforce",
    "project",
]
