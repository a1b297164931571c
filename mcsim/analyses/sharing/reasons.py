"""A sharing study's reasons, with each binding event as a link budget in the study's own terms."""

import math

import xarray as xr

from mcsim.analyses.sharing.emitters import stated_level_db
from mcsim.analyses.sharing.interferers.interferer import way_of
from mcsim.analyses.sharing.interferers.network import Network, coupling_ratio
from mcsim.analyses.sharing.study import SharingStudy
from mcsim.base.decibels import degradation_db, power_difference_db, to_db
from mcsim.link.victim import Victim, hop_of, noise_share_db
from mcsim.margins.findings import Findings
from mcsim.margins.reasons.explain import explain
from mcsim.margins.reasons.reason import Reason
from mcsim.margins.reasons.variables import reason_variables
from mcsim.radio.link import BOLTZMANN_J_K, isotropic_aperture_m2
from mcsim.radio.path import needed


def reasons_of(study: SharingStudy, findings: Findings, samples: int) -> dict[str, xr.Variable]:
    """Return the variables that say why each of a judged study's criteria has its margin."""
    reasons = list(explain(findings, study.run.seed, samples).values())
    events = [_event(study, each, findings.case.rise_db) if each.event else {} for each in reasons]
    return reason_variables(reasons, events, list(study.interferers))


def _event(study: SharingStudy, reason: Reason, rise_db: float) -> dict[str, float]:
    lines, culprit = dict(reason.event), study.interferers[reason.culprit]
    part_db, total_db, faded_db = (
        lines.pop(f"{k}_db") + rise_db for k in ("part", "total", "faded")
    )
    fade_db = lines.pop("fade_db")
    if isinstance(culprit, Network) and lines:
        lines = _budget(lines, culprit, study.victim)
    lines |= {
        "path_i_over_n_db": part_db,
        "rest_i_over_n_db": power_difference_db(total_db, part_db),
        "i_over_n_db": total_db,
    }
    if not math.isnan(fade_db):
        lines |= {"fade_db": fade_db, "faded_i_over_n_db": faded_db}
        lines["degradation_db"] = fade_db + float(degradation_db(faded_db))
    return lines


def _budget(lines: dict[str, float], network: Network, victim: Victim) -> dict[str, float]:
    """Return a path's lines, with the terms that lead from the network's level to its I/N."""
    hop = hop_of(victim, way := way_of(network, victim))
    if victim.pointing:
        lines = {k: v for k, v in lines.items() if not k.startswith("victim_satellite_")}
    level_db = stated_level_db(network) + lines.pop("level_db")
    lines["own_pfd_dbw_m2_mhz" if network.eirp_dbw_mhz is None else "eirp_dbw_mhz"] = level_db
    pfd_db = level_db + lines["transmit_discrimination_db"] + lines.get("spreading_db", 0.0)
    frequency_ghz = needed(hop.frequency_ghz, "a frequency")
    noise_w = BOLTZMANN_J_K * needed(hop.noise_temperature_k, "a temperature") * 1e6
    lines |= {
        "pfd_dbw_m2_mhz": pfd_db,
        "aperture_db_m2": float(to_db(isotropic_aperture_m2(frequency_ghz))),
        "coupling_db": float(to_db(coupling_ratio(network, victim))),
        "noise_dbw_mhz": float(to_db(noise_w)),
    }
    return lines | ({"hop_share_db": noise_share_db(victim, way)} if victim.uplink else {})
