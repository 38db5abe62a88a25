"""RailCab through its public interface. The variant is the mode."""

import tempfile
from pathlib import Path

import railcab
from contenders.job import WARM_UP, Job, Stopwatch
from railcab.runners.build import is_compiled


def main(job: Job) -> None:
    watch = Stopwatch(job)
    with tempfile.TemporaryDirectory() as scratch:
        if job.variant == "inproc":
            # This loads what is imported only as a run ends, so that the end can be timed too.
            railcab.run(Job(job.cabs, WARM_UP).scenario(), "inproc", out=Path(scratch, "warm"), report=False)
            result = railcab.run(
                job.scenario(), "inproc", out=Path(scratch, "run"), report=False, progress=watch.note
            )
            watch.note(job.ticks)  # the whole trace is on disk
        else:
            result = railcab.run(job.scenario(), job.variant, progress=watch.note)
    if result.summary["verdict"] != "pass":
        raise SystemExit(" ".join(result.summary["reasons"]))
    watch.report(digest=result.summary["digest"], compiled=is_compiled())


if __name__ == "__main__":
    main(Job.given())
