"""The run folder: writing it during a run, and reading it afterwards."""

from railcab.recording.folder import fresh_folder
from railcab.recording.recorder import Recorder
from railcab.recording.result import Result, load_run

__all__ = ["Recorder", "Result", "fresh_folder", "load_run"]
