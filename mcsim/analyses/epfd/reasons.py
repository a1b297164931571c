"""An examination's reasons: at the greatest epfd, and with each event as a budget of epfd."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from mcsim.analyses.epfd.trial import Trial
from mcsim.base.arrays import Floats, Ints
from mcsim.base.decibels import power_difference_db, to_db
from mcsim.geometry.moments import Moments, Snapshots
from mcsim.geometry.scene import Scene
from mcsim.margins.case import Case
from mcsim.margins.reasons.binding import Binding
from mcsim.margins.reasons.candidates import Candidates, Replay
from mcsim.margins.reasons.reason import Reason, reason_at
from mcsim.margins.reasons.variables import reason_variables
from mcsim.orbits.sky import Sky


def reason_in_state(case: Case, skies: Sequence[Sky]) -> Reason:
    """Return the reason at one state of the orbits, given each scene's sky. It has no error."""
    replays = list(map(_still, case.scenes, skies))
    seen = [
        scene.see(own(np.zeros(1, np.int64))[0])
        for scene, own in zip(case.scenes, replays, strict=True)
    ]
    total_db = float(to_db(sum(own[0] for each in seen for own in each.powers.values())))
    alone, binding = replace(case, is_weighted=False), Binding(case.whole, total_db)
    if not np.isfinite(total_db):
        return Reason()
    return reason_at(alone, Candidates(1, seen, replays), binding, 0, 1).exact()


def _still(scene: Scene, sky: Sky) -> Replay:
    def replay(rows: Ints) -> tuple[Moments, Floats]:
        views = {fleet: lambda _: iter([(slice(0, 1), sky)]) for fleet in scene.fleets}
        return Snapshots(1, views, scene.slots, np.ones(1), rows, np.zeros(0)), np.atleast_2d(
            np.asarray(scene.aim)
        )

    return replay


def epfd_reasons(trials: Sequence[Trial], reasons: Sequence[Reason]) -> dict[str, xr.Variable]:
    """Return the variables that say why each limit has its margin."""
    systems = list(dict.fromkeys(name for trial in trials for name in trial.sources))
    return reason_variables(reasons, list(map(_event, trials, reasons)), systems)


def _event(trial: Trial, reason: Reason) -> dict[str, float]:
    if not (lines := dict(reason.event)):
        return {}
    part_db, total_db, *_ = (lines.pop(f"{k}_db") for k in ("part", "total", "faded", "fade"))
    if lines:
        del lines["transmit_discrimination_db"]  # the mask has it
        lines["pfd_dbw_m2_mhz"] = lines.pop("level_db")
        lines["receive_discrimination_db"] = lines.pop("receive_gain_dbi")
        lines["bandwidth_db"] = trial.offset_db
    rest_db = power_difference_db(total_db, part_db)
    return lines | {"path_epfd_db": part_db, "rest_epfd_db": rest_db, "epfd_db": total_db}
