"""What every criterion offers."""

from abc import abstractmethod

from mcsim.analyses.sharing.limits import Limit
from mcsim.base.errors import StudyError
from mcsim.base.keys import Keys


class Criterion(Keys):
    @abstractmethod
    def _limits(self, clear_sky_cn_db: float | None) -> list[Limit]:
        """The limits that must all hold. The criterion's margin is the least of theirs."""


def allowed_degradation_db(clear_sky_cn_db: float | None, cn_db: float) -> float:
    """S.1323's z: how far C/N may fall before it reaches `cn_db`."""
    if clear_sky_cn_db is None:
        raise StudyError("needs the link's C/N in clear sky; add victim.clear_sky_cn_db")
    # Rounded so that 8.3 - 6.8 is 1.5, where a fade may have a point mass.
    allowed_db = round(clear_sky_cn_db - cn_db, 9)
    if allowed_db <= 0:
        raise StudyError(
            f"must be below victim.clear_sky_cn_db ({clear_sky_cn_db:g}), not {cn_db:g}: "
            "the link would fail in clear sky",
            ("cn_db",),
        )
    return allowed_db
