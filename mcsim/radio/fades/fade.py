"""What every fade model offers."""

from abc import abstractmethod

from mcsim.base.keys import Keys
from mcsim.probability.law import Law


class Fade(Keys):
    """The loss of C/N, in dB, that the link suffers with no interference."""

    @abstractmethod
    def law(self) -> Law:
        """The loss exceeded for each fraction of the time."""

    def check(self, deepest_db: float) -> list[str]:
        """Warnings for criteria that look as deep as `deepest_db`."""
        return []
