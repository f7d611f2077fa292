"""The one runner of seasons: in this process, on local cores or on a Dask cluster."""

from reddsim.experiments.runner.batches import Failure, Task, WorkerDiedError
from reddsim.experiments.runner.dispatch import outcomes, using

__all__ = ["Failure", "Task", "WorkerDiedError", "outcomes", "using"]
