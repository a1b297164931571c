"""What every interferer offers."""

from abc import abstractmethod

from mcsim.analyses.margins.source import Source
from mcsim.analyses.victim import Victim
from mcsim.base.keys import Keys


class Interferer(Keys):
    @abstractmethod
    def _source(self, victim: Victim) -> Source: ...

    def _check(self, victim: Victim) -> None:
        """Raise `StudyError` where the victim lacks what is needed, without any slow work."""

    def _copies(self) -> int:
        return 1
