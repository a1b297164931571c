"""The keys of a study that cannot affect what it finds.

To leave out a key that matters is far worse than to show one that does not. So a key counts unless
a rule here says otherwise, and a rule names the types and models that it is sure of, so that a new
one or a user's own counts too. In a sweep or a table of links, a value that varies is `ANYTHING`,
and a rule may thus rely only on a key's being absent or false, or on its being equal to something.
"""

from collections.abc import Iterator
from typing import Any

from mcsim.base.errors import KeyPath

_Found = Iterator[tuple[KeyPath, str]]
_ON_POWER = ("level", "mask", "derived-mask", "epfd", "C/I")
_DISTRIBUTIONS = ("constant", "lognormal", "stepped", "table", "scipy")
_PLACELESS_FADES = ("none", "lognormal", "stepped", "table", "scipy")
_SHARING = ("active_percent", "min_cell_spacing_km", "max_beams_per_satellite")


def unused(study: Any) -> dict[KeyPath, str]:
    """Return the path of each unused key or table, with a clause that says why it is unused."""
    found: dict[KeyPath, str] = {}
    for path, why in _of_study(study):
        found.setdefault(path, why)
    return found


def is_on_power(study: Any) -> bool:
    """Whether every criterion of a sharing study is on the interference in clear sky alone."""
    return all(
        _is(each, "type", *_ON_POWER)
        or (_is(each, "type", "S.1323-noise") and not each.get("long_term"))
        for each in study.get("criteria", {}).values()
    )


def _is(table: Any, key: str, *values: object) -> bool:
    """Whether a table's key is sure to have one of `values`. A user's class may do anything."""
    return table.get(key) in values and not table.get("python_class")


def _keys(path: KeyPath, why: str, *keys: str) -> _Found:
    return (((*path, key), why) for key in keys)


def _under(path: KeyPath, found: _Found) -> _Found:
    return (((*path, *own), why) for own, why in found)


def _of_study(study: Any) -> _Found:
    yield from _run(study)
    for key in ("fade", "uplink_fade"):
        yield from _under((key,), _fade(study.get(key, {})))
    victim = study.get("victim", {})
    if _is(victim, "direction", "downlink", "bent-pipe"):
        yield ("victim", "beam"), "the victim's receiver is an earth station"
    if _is(victim, "direction", "uplink"):
        yield ("fade", "sky_noise"), "a satellite sees the warm Earth in any weather"
    yield ("uplink_fade", "sky_noise"), "a satellite sees the warm Earth in any weather"
    if isinstance(kind := study.get("kind"), str) and kind in _BY_KIND:
        yield from _BY_KIND[kind](study)


def _run(study: Any) -> _Found:
    kind, run = study.get("kind"), study.get("run", {})
    has_fade = any(study.get(way, {}).get("fade") for way in ("uplink", "downlink"))
    if (
        kind == "metsat"
        or study.get("methodology") == "C"
        or (kind == "broadcast" and not has_fade)
        or (kind == "spread-spectrum" and not study.get("motion"))
    ):
        yield ("run",), "nothing is simulated"
    if kind == "radiometer":
        why = "a radiometer takes a fixed number of readings"
        yield from _keys(("run",), why, "precision_db", "max_samples", "importance_sampling")
    if kind == "noise-rise":
        yield ("run", "importance_sampling"), "this kind of study always draws in the same way"
    if kind == "allowance" and not run.get("max_samples"):
        yield from _keys(("run",), "the number of samples is fixed", "precision_db", "max_samples")


def _fade(fade: Any) -> _Found:
    if not fade.get("sky_noise") and not fade.get("python_class"):
        yield ("medium_temperature_k",), "the sky's noise is not counted"
    if _is(fade, "model", "none"):
        yield from _keys((), "there is no fade", "sky_noise", "medium_temperature_k")


def _sharing(study: Any) -> _Found:
    victim, fade = study.get("victim", {}), study.get("fade", {})
    interferers, criteria = study.get("interferers", {}), study.get("criteria", {})
    fades = (fade, study.get("uplink_fade", {}))
    # A tracking victim's fade sets the classes of elevation, and so what the simulation draws.
    is_apart = not victim.get("tracking") and not any(each.get("shared") for each in fades)
    if is_on_power(study) and is_apart:
        why = "no criterion is on outage or throughput, so a fade shapes only the plotted curves"
        yield from _keys((), why, "fade", "uplink_fade")
    if not any(each.get("ber") or each.get("long_term") for each in criteria.values()):
        yield ("victim", "ber_curve"), "no threshold is a bit error ratio"
    if all(_is(each, "type", *_DISTRIBUTIONS) for each in interferers.values()):
        yield from _without_geometry(study)
    for name, each in interferers.items():
        if _is(each, "type", "constellation", "gso"):
            yield from _under(("interferers", name), _network(each, victim))
    for name, each in criteria.items():
        yield from _under(("criteria", name), _criterion(each))
    if all(_is_steady(each) for each in (victim.get("tracking", {}), *interferers.values())):
        yield ("time", "reselect_s"), "nothing is chosen at random"


def _is_steady(system: Any) -> bool:
    """Whether nothing in a system is drawn again in a run through time."""
    return (
        _is(system, "selection", None, "highest", "worst", "longest-hold")
        and system.get("active_percent") in (None, 100)
        and not any(map(system.get, _SHARING[1:]))
    )


def _without_geometry(study: Any) -> _Found:
    """Yield the victim's keys that only a network's geometry, a budget or a fade would need."""
    victim, fade = study.get("victim", {}), study.get("fade", {})
    if any(map(victim.get, ("budget", "tracking", "uplink"))) or not is_on_power(study):
        return
    if any(each.get("type") not in ("level", "mask") for each in study["criteria"].values()):
        return
    effects = ("sky_noise", "diversity", "reference_elevation_deg")
    is_placeless = _is(fade, "model", None, *_PLACELESS_FADES) and not any(map(fade.get, effects))
    if is_placeless and not any(map(study.get, ("map", "worst_case", "links"))):
        keys = ("antenna", "noise_temperature_k", "station", "satellite", "pointing")
        yield from _keys(("victim",), "every interferer is given by its I/N", *keys)


def _network(network: Any, victim: Any) -> _Found:
    if victim.get("direction") == "uplink" or network.get("hop") == "uplink":
        yield ("beam",), "its earth stations transmit, and not its satellites"
    elif not network.get("antenna"):
        yield from _keys((), "it has no antenna", "beam", "stations", *_SHARING)
    elif network.get("beam") == "nadir":
        yield from _keys((), "its beams point at nadir", *_SHARING)
    if network.get("selection") == "longest-hold":
        yield from _keys((), "each station holds its own satellite", *_SHARING)


def _criterion(criterion: Any) -> _Found:
    rows = criterion.get("percent") if _is(criterion, "type", "mask") else None
    if isinstance(rows, list) and 0 not in rows:
        yield ("never_percent",), "every row allows some time"
    if criterion.get("order") == "24-117":
        yield ("adaptive_coding",), "FCC 24-117 always limits the loss of throughput"
    if criterion.get("adaptive_coding") is False:
        yield ("modes",), "the link has no adaptive coding"
    for key in ("allowance", "budget"):
        if _is(criterion, "type", "derived-mask", "SA.1160") and criterion.get(key):
            yield (key, "run"), "only its levels are used"
            yield from _under((key,), _of_study(criterion.get(key)))


def _allowance(study: Any) -> _Found:
    if study.get("methodology") in ("A", "B") and not any(
        each.get("ber") for each in study.get("objectives", {}).values()
    ):
        yield ("victim", "ber_curve"), "no threshold is a bit error ratio"


def _broadcast(study: Any) -> _Found:
    if not study.get("bandwidth_mhz"):
        yield ("weighting_db",), "the wanted carrier is digital"
    for way in ("uplink", "downlink"):
        why = "a fade weakens the wanted carrier alone"
        yield from _keys((way, "fade"), why, "sky_noise", "shared", "medium_temperature_k")


def _noise_rise(study: Any) -> _Found:
    for name, each in study.get("devices", {}).items():
        if each.get("indoor_percent") == 0:
            yield ("devices", name, "building"), "no device of the class is indoors"


def _radiometer(study: Any) -> _Found:
    if isinstance(telemetry := study.get("telemetry"), dict) and "sha256" in telemetry:
        yield ("run",), "nothing is simulated"
    if study.get("design") == "coupler":
        yield ("antenna_temperature_k",), "a coupler leaves the antenna connected"
    if study.get("gain_drift_percent") == 0:
        yield ("gain_drift_hz",), "the gains do not drift"
    if study.get("noise_rise"):
        yield from _keys(("noise_rise",), "only its I/N is used", "run", "limits")
        yield from _under(("noise_rise",), _noise_rise(study.get("noise_rise")))


_BY_KIND = {
    "sharing": _sharing,
    "allowance": _allowance,
    "broadcast": _broadcast,
    "noise-rise": _noise_rise,
    "radiometer": _radiometer,
}
