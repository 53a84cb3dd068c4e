"""The daemon's side of one open study page. The page is told nothing that would unblind its listener."""

from pathlib import Path

from agogic.control.state import ControlState
from agogic.control.studies.comparison import Comparison, ComparisonTrial
from agogic.control.studies.log import CONTROLS
from agogic.control.study import Study
from agogic.control.websocket import WebSocket
from agogic.errors import AgogicError


class StudyPage:
    """It holds the comparison if there is one, and otherwise the study of notes inégales. Control thread."""

    def __init__(self, client: WebSocket, state: ControlState, comparison: Comparison | None) -> None:
        self._client = client
        self._study = Study(state)
        self._comparison = comparison
        self._trial: ComparisonTrial | None = None

    def obey(self, message: object) -> None:
        tell, study, trial = self._client.tell, self._study, self._trial
        match message:
            case ["describe"]:
                tell("described", question=self._comparison.question if self._comparison else "inegales")
            case ["begin", str(listener)] if self._comparison:
                self._trial = ComparisonTrial(self._comparison, listener)
                self._go_on(self._trial)
            case ["play", 0 | 1 as index] if trial:
                trial.play(int(index))
            case ["answer", str(answer)] if trial:
                trial.answer(answer)
                self._go_on(trial)
            case ["begin", str(listener)]:
                tell("begun", controls=study.begin(listener), names=[])
            case ["begin", str(listener), "separate"]:
                tell("begun", controls=study.begin(listener, separate=True), names=CONTROLS)
            case ["move", str(control), -1 | 1 as step]:
                tell("moved", control=control, limit=study.move(control, int(step)))
            case ["name", str(control)]:
                study.name(control)
                tell("named")
            case ["choose"]:
                self._end(*study.choose())
            case _:
                raise AgogicError("the page sent something that is not a request")

    def _go_on(self, trial: ComparisonTrial) -> None:
        if trial.over:
            self._end(trial.log.file, trial.log.text)
        else:
            sounds = [version.sound for version in trial.versions]
            place = {"number": trial.answered + 1, "rounds": len(trial.rounds)}
            self._client.tell("round", sounds=sounds, answers=trial.answers, **place)

    def _end(self, file: Path, csv: str) -> None:
        self._client.tell("chosen", file=str(file), csv=csv)
