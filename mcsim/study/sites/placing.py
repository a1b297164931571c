"""Put the victim of a sharing study at a place, and say what does and does not move with it."""

from collections.abc import Sequence
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from mcsim.analyses.sharing.interferers.gso import GsoNetwork
from mcsim.analyses.sharing.study import SharingStudy, networks_of
from mcsim.base.accepted import Table
from mcsim.base.described import described
from mcsim.base.errors import StudyError, dotted, under
from mcsim.base.keys import Keys
from mcsim.link.victim import Victim
from mcsim.radio.fades.p618 import P618Fade
from mcsim.study.sites.space import Place, wrapped

# A fault that has nothing to do with the site shows at all of these, and is then the study's.
_MOST_TRIED = 25


class UnplacedVictim(Victim):
    """A victim that has no station yet. Its keys are checked together once it has one."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.station:
            raise StudyError("is set by the region, one site at a time; remove it", ("station",))
        return self


def _unplaced(value: object) -> object:
    return UnplacedVictim(**_given(value)) if type(value) is Victim else value


class UnplacedStudy(SharingStudy):
    """The base class of sharing studies that put their victim at many sites in turn."""

    victim: Table[Annotated[UnplacedVictim, BeforeValidator(_unplaced)]] = described(
        "The link that suffers the interference, without its `station`."
    )


def study_at(study: UnplacedStudy, place: Place, *, moves_satellite: bool) -> SharingStudy:
    """Return the plain study of one place. Raises `StudyError` if it is not valid there."""
    keys = {key: getattr(study, key) for key in SharingStudy.model_fields}
    own = _given(study.victim)
    own["station"] = {"latitude_deg": place.latitude, "longitude_deg": wrapped(place.longitude)}
    if moves_satellite:
        own["satellite"] = {"longitude_deg": wrapped(place.gso)}
    with under("victim"):
        keys["victim"] = Victim(**own)
    return SharingStudy(**keys)


def first_valid(
    study: UnplacedStudy, places: Sequence[Place], *, moves_satellite: bool
) -> SharingStudy:
    """Return the study of one of the places, or raise the first fault if none tried is valid."""
    faults = []
    for place in places[:: -(-len(places) // _MOST_TRIED)]:
        try:
            return study_at(study, place, moves_satellite=moves_satellite)
        except StudyError as error:
            faults.append(error)
    raise faults[0]


def ground_ties(study: SharingStudy) -> list[str]:
    """Return what ties a study to the ground, in words.

    With no ties, the margins stay the same when the victim's site and satellite are turned together
    about the Earth's axis, since snapshots give every longitude of a shell the same chance.
    """
    ties = ["the run through time"] * (study.time is not None)
    ties += ["the uplink's station"] * (study.victim.uplink is not None)
    ties += ["the climate of P.618"] * isinstance(study.fade, P618Fade)
    for name, network in networks_of(study).items():
        ties += [dotted(("interferers", name, "stations"))] * (network.stations is not None)
        ties += [dotted(("interferers", name, "satellite"))] * isinstance(network, GsoNetwork)
    return ties


def fixed_warnings(study: UnplacedStudy) -> list[str]:
    """Warn of each key that gives all sites a value which would otherwise follow the site."""
    keys = [("fade", key) for key in ("rain_rate_mm_h", "height_km", "elevation_deg")]
    return [
        f"{dotted((table, key))} is the same at every site; remove it to let it follow the site."
        for table, key in keys
        if getattr(getattr(study, table), key, None) is not None
    ]


def _given(keys: Keys) -> dict[str, Any]:
    return {key: value for key, value in keys if key in keys.model_fields_set}
