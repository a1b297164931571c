"""What every interferer offers."""

from mcsim.analyses.victim import Victim, Way
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Keys


class Interferer(Keys):
    """`hop` says which of a bent pipe's two hops it enters."""

    hop: Way | None = described("The hop of a bent pipe that it interferes with.", default=None)

    def _way(self, victim: Victim) -> Way:
        if self.hop is None and len(victim._ways) > 1:
            raise StudyError('is missing; on a bent pipe give "uplink" or "downlink"', ("hop",))
        if self.hop not in (None, *victim._ways):
            raise StudyError(f"the victim has no {self.hop}; remove this key", ("hop",))
        return self.hop or victim._ways[0]

    def _check(self, victim: Victim) -> list[str]:
        """Raise `StudyError` where it does not fit the victim, or return any warnings. Quick."""
        self._way(victim)
        return []

    def _copies(self) -> int:
        return 1
