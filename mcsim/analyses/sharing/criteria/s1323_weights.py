"""What each interferer counts for in a share of the noise, by Notes 2, 4 and 6 of S.1323."""

import math
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from mcsim.analyses.sharing.criteria.long_term import (
    LongTermObjective,
    states_on_objective,
)
from mcsim.analyses.sharing.criteria.spectrum import Spectrum, gain_db
from mcsim.analyses.sharing.criteria.weighted_sum import (
    Term,
    margin_bounds_db,
    shares_at,
    sum_level_db,
    sum_margin_db,
    worse_blend,
)
from mcsim.analyses.sharing.interferers.interferer import way_of
from mcsim.analyses.sharing.interferers.network import Network
from mcsim.analyses.sharing.powers import known_power
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.decibels import from_db
from mcsim.base.errors import StudyError, under
from mcsim.itu.s1323.shares import NOISE_SHARES
from mcsim.link.victim import hop_key, hop_of
from mcsim.margins.comparison import Terms
from mcsim.margins.limits import FixedLimit, Part
from mcsim.radio.path import needed

SINGLE_ENTRY_PERCENT = NOISE_SHARES["2"][0]
# The dB to add to each interferer's clear-sky I/N, by name, and a clause that gives the reason.
Weighting = tuple[dict[str, float], str]


class Weights(NamedTuple):
    """What weighs a criterion's interferers, and the `fraction` of time that it allows.

    Those that are `capped` count for no more than a single entry's share.
    """

    spectra: Mapping[str, Spectrum]
    long_term: LongTermObjective | None
    capped: tuple[str, ...]
    fraction: float


def spectrum_db(weights: Weights, name: str, setting: Setting) -> float:
    """Return the dB that the named interferer's spectrum adds to its I/N, or 0 if it has none."""
    if name not in weights.spectra:
        return 0.0
    victim, interferer = setting.victim, setting.interferers[name]
    way = way_of(interferer, victim)
    with under("spectra", name):
        if isinstance(interferer, Network) and (interferer.carrier or interferer.bandwidth_mhz):
            raise StudyError("would count twice with its carrier or bandwidth_mhz; keep one")
        width_mhz = needed(
            hop_of(victim, way).bandwidth_mhz, f"{hop_key(victim, way)}.bandwidth_mhz"
        )
        return gain_db(weights.spectra[name], width_mhz)


def weightings_of(weights: Weights, setting: Setting) -> list[Weighting]:
    """Return the interferers' weights for each state of the link in which the share must hold.

    The one state is clear sky, or under Note 2 there is one for each hop on which the carrier can
    be lowered.
    """
    spectral_db = {name: spectrum_db(weights, name, setting) for name in setting.interferers}
    if weights.long_term is None:
        return [(spectral_db, "")]
    with under("long_term"):
        states = states_on_objective(weights.long_term, setting.victim)
    ways = {name: way_of(each, setting.victim) for name, each in setting.interferers.items()}
    return [
        (
            {name: spectral_db[name] + gains_db[own] for name, own in ways.items()},
            f", with the carrier {by_db:.2f} dB lower on the {way}",
        )
        for way, by_db, gains_db in states
    ]


def weighted_limit(
    weights: Weights,
    part: Part,
    level_db: float,
    words: str,
    weightings: list[Weighting],
    setting: Setting,
) -> FixedLimit:
    """Return the analytic margin of a sum with unequal weights or caps, in the link's worst state.

    `level_db` is the share as an I/N, and `words` is the clause from `_share`. On a bent pipe under
    Note 2, states in which both hops lose some of the carrier are searched too.
    """
    caps_db = dict.fromkeys(weights.capped, share_db(SINGLE_ENTRY_PERCENT))
    powers = {name: known_power(setting, name) for name, _ in part}
    found, fraction = [], weights.fraction
    for gains_db, why in weightings:
        terms = [
            Term(powers[name].shifted(gains_db[name]), copies, caps_db.get(name, math.inf))
            for name, copies in part
        ]
        found.append((sum_margin_db(terms, level_db, fraction), why, terms))
    margin_db, why, terms = min(found, key=lambda each: each[:2])
    if len(weightings) > 1:
        (first_db, _), (second_db, _) = weightings
        other_db = [second_db[name] - first_db[name] for name, _ in part]
        if worse := worse_blend(found[0][2], other_db, level_db, fraction, margin_db):
            (margin_db, terms), why = worse, ", with the carrier lower on both hops"
    finding = f"The sum is held to {100 * 10 ** (level_db / 10):g} % of the noise{words}{why}."
    if caps_db:
        finding += f" Each agreed entry counts for {SINGLE_ENTRY_PERCENT:g} % at most."
    for name in weights.spectra:
        finding += f" The spectrum of {name} adds {spectrum_db(weights, name, setting):.2f} dB."
    bounds_db = margin_bounds_db(terms, level_db, fraction, margin_db)
    own, found_db = of_noise(0.0), sum_level_db(terms, fraction)
    compared = own.compare(own.for_time(fraction), level_db, found_db, math.nan)
    shares = tuple(zip(dict(part), shares_at(terms, fraction, margin_db), strict=False))
    finding += " This sum is analytic only."
    return FixedLimit(margin_db, finding, bounds_db, compared, shares)


def of_noise(gain_db: float) -> Terms:
    """Return the terms of a share of the noise, for interference that counts `gain_db` more."""
    return Terms("interference", "% of the noise", partial(_percent, gain_db))


def _percent(gain_db: float, level_db: float) -> float:
    return 100 * float(from_db(level_db + gain_db))


def share_db(percent: float) -> float:
    """Return a percentage of the noise as an I/N in dB."""
    return 10 * math.log10(percent / 100)
