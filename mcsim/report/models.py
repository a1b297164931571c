"""What each kind's model takes for granted, in those sentences that apply to a study."""

from collections.abc import Callable, Iterator
from typing import Any

from mcsim.wording.reading import Reading
from mcsim.wording.unused import is_on_power
from mcsim.wording.varied import ANYTHING

_Sentences = Iterator[str]


def model_of(study: Reading) -> str:
    """Return a paragraph on the model. In a sweep it has each sentence that any point may need."""
    return " ".join(_MODELS[study.keys["kind"]](study.facts))


def _may_be(table: Any, key: str, *values: object) -> bool:
    return table.get(key) is ANYTHING or table.get(key) in values


def _may_lack(table: Any, key: str) -> bool:
    return table.get(key) is ANYTHING or not table.get(key)


def _sharing(study: Any) -> _Sentences:
    victim, interferers = study.get("victim", {}), list(study.get("interferers").values())
    networks = [each for each in interferers if _may_be(each, "type", "constellation", "gso")]
    systems = [each for each in interferers if _may_be(each, "type", "constellation")]
    if victim.get("direction") == "uplink":
        yield "The victim is an uplink, so its antenna and noise temperature are the satellite's."
    if victim.get("direction") == "bent-pipe":
        yield (
            "The victim's values are those of its downlink, except where they are marked as the "
            "uplink's, whose antenna and noise temperature are the satellite's."
        )
    if networks:
        yield (
            "Interference travels as in free space, with no loss to the atmosphere in clear sky, "
            "and only between a station and a satellite at or above its horizon."
        )
        yield "An antenna's gain depends only on the angle from its axis."
    if any(each.get("sidelobe_db") is not None for each in systems):
        yield (
            "Every satellite above the horizon transmits: those that serve a station in full, and "
            "the others at the reduced level that is stated below."
        )
    if any(each.get("pfd_mask") for each in systems):
        yield (
            "Under a pfd mask, the satellites in use and those in the victim's beam each lay the "
            "mask's pfd, and no other satellite counts."
        )
    if systems or victim.get("tracking"):
        yield from _orbits(study)
    if any(not _may_be(each, "type", "constellation", "gso") for each in interferers):
        yield "An interferer that is given by its I/N is independent of every other."
    fades = [study.get(key, {}) for key in ("fade", "uplink_fade")]
    fades = [each for each in fades if each and each.get("model") != "none"]
    if any(each.get("shared") for each in fades):
        yield (
            "Where a fade is shared, the simulation weakens the interference along with the wanted "
            "carrier, while the analytic method takes the two as independent."
        )
    if any(_may_lack(each, "shared") for each in fades) and not is_on_power(study):
        yield (
            "A fade that is not shared weakens only the wanted carrier, and is independent of the "
            "interference."
        )
    if len(fades) > 1 and victim.get("uplink") and not is_on_power(study):
        yield "The uplink and the downlink fade independently."


def _orbits(study: Any) -> _Sentences:
    if study.get("time"):
        yield "The orbits are stepped through time, so the statistics are those of that period."
    if _may_lack(study, "time"):
        yield (
            "The orbits are sampled in snapshots, in which every phase of a shell is equally "
            "likely, so the statistics are those of the long run."
        )


def _allowance(study: Any) -> _Sentences:
    yield "The masks are derived as in Annex 1 of Recommendation ITU-R S.1323."
    if _may_be(study, "methodology", "A"):
        yield "Methodology A takes the fade and the interference to be independent."
    if _may_be(study, "methodology", "B"):
        yield (
            "Methodology B leaves the fade out, and shares a tenth of the objective's time equally "
            "among the networks."
        )
    if _may_be(study, "methodology", "A", "B") and study.get("networks") != 1:
        yield "The interfering networks are taken to be alike, and independent of each other."
    if _may_be(study, "methodology", "C"):
        yield "Methodology C limits the sum of all interference, in closed form."


def _noise_rise(study: Any) -> _Sentences:
    yield (
        "The method follows Recommendations ITU-R S.1427 and S.1426. Each limit applies to the "
        "mean interference when the satellite is above the worst place. Paths are free space, "
        "apart from the losses that are stated below. The loss of capacity is the mean over the "
        "channels of x / (1 + x), where x is the rise in the link's noise."
    )
    yield from _towns(study)


def _towns(study: Any) -> _Sentences:
    if _may_be(study.get("deployment", {}), "model", "cities"):
        yield "The towns and their populations are from GeoNames (CC BY 4.0)."


def _radiometer(study: Any) -> _Sentences:
    yield (
        "The radiometer follows the annexes of Recommendation ITU-R S.1427, except that it "
        "averages the powers before it takes their ratio. Channels 1 and 2 are taken to be free of "
        "interference, and the noise to change linearly from channel to channel."
    )
    if study.get("noise_rise"):
        yield "The true I/N is that along the worst orbit of the noise-rise study."
        yield from _towns(study.get("noise_rise"))


def _metsat(study: Any) -> _Sentences:
    yield "The permissible levels are derived as in Recommendation ITU-R SA.1160."
    if study.get("uplink"):
        yield "The transponder has a fixed gain, so a loss on the uplink weakens the downlink too."


def _broadcast(study: Any) -> _Sentences:
    yield "The protection masks and the margins follow Recommendation ITU-R BO.1293."
    fades = [way for way in ("uplink", "downlink") if study.get(way, {}).get("fade")]
    if fades:
        yield "A fade weakens only the wanted carrier, and only on its own link."
    if len(fades) > 1:
        yield "The two links fade independently."


def _spread_spectrum(study: Any) -> _Sentences:
    yield "The degradation is found as in Recommendation ITU-R M.1315."
    if study.get("motion"):
        yield (
            "With the satellites in motion, the gateway has one gain inside its main lobe and "
            "another outside it, every visible interferer transmits, and the noise is that at the "
            "lowest elevation."
        )


def _epfd(study: Any) -> _Sentences:
    yield (
        "Satellites count as in Recommendation ITU-R S.1503-4, each at the pfd of its mask, over a "
        "spherical Earth. A limit is its whole curve, which runs straight between its points in dB "
        "against the logarithm of the time exceeded. No level is rounded."
    )
    yield from _orbits(study)
    if _may_lack(study, "time"):
        yield "Shells and systems are taken to be independent of each other."
    copied = ["the pfd limits of Article 21"] if study.get("pfd_limits") else []
    if _may_lack(study, "limits"):
        rules = "Resolution 76" if study.get("systems") else "Article 22"
        copied.append(f"the limits of {rules} and the patterns of their dishes")
    else:
        copied.append("the patterns of the reference dishes")
    yield (
        f"mcsim takes {', and '.join(copied)} from second-hand copies, so check them against the "
        "Radio Regulations before you file."
    )


_MODELS: dict[str, Callable[[Any], _Sentences]] = {
    "sharing": _sharing,
    "allowance": _allowance,
    "noise-rise": _noise_rise,
    "radiometer": _radiometer,
    "metsat": _metsat,
    "broadcast": _broadcast,
    "spread-spectrum": _spread_spectrum,
    "epfd": _epfd,
}
