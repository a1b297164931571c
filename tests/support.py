"""Studies and short cuts that several test files use."""

import math
import re
import warnings
from pathlib import Path

import numpy as np
import pytest

import mcsim
from mcsim.analyses.sharing.case import case_of
from mcsim.link.faded import fading

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
STUDIES = ROOT / "studies"
KU_SHELL = STUDIES / "ku-shell.toml"
EQUATOR = DATA / "equator.toml"
# Ordinary studies that are easy to get wrong, each in its own way.
TRAPS = DATA / "traps"


def without_compiling(stderr):
    """Whichever test comes first has to compile, and on a busy machine any run may be long."""
    return re.sub(r"(Compiling|This will be a long run|After \d).*\n", "", stderr)


def run_quietly(study, jobs=1):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mcsim.StudyWarning)
        return mcsim.run(study, jobs=jobs)


def run_file(path, overrides=None, jobs=1):
    return run_quietly(mcsim.load_study(path, overrides), jobs)


def refusal(path, overrides):
    """The one line with which a study is refused, on loading or on running."""
    with pytest.raises(mcsim.StudyError) as caught:
        run_file(path, overrides)
    message = str(caught.value)
    assert "\n" not in message
    return message


def fade_db(fade, percent, **victim):
    """The loss of C/N exceeded for each percentage of the time."""
    return fading(fade, mcsim.Victim(**victim)).level(np.asarray(percent, dtype=float) / 100)


def sharing(interferers, criteria, samples=300_000, **keys):
    """Run a study that is built in Python."""
    study = mcsim.SharingStudy(
        interferers=interferers, criteria=criteria, **({"run": {"samples": samples}} | keys)
    )
    return run_quietly(study)


def scene_of(victim, interferer):
    criteria = {"a": mcsim.Level(i_over_n_db=0, percent=1)}
    study = mcsim.SharingStudy(victim=victim, interferers={"i": interferer}, criteria=criteria)
    return case_of(study).scenes[0]


def margins(result, method):
    return result.margin_db.sel({"method": method}).to_series().to_dict()


# The closed form of equator.toml: ten satellites pass through the zenith, where the dish points.
def equator_i_over_n_db(fraction):
    """The I/N exceeded for `fraction` of the time, while the satellite is in the main lobe."""
    central = fraction * math.pi / 10
    radius = 6378.145 + 1000
    off_axis = math.atan2(radius * math.sin(central), radius * math.cos(central) - 6378.145)
    wavelength = 0.299792458 / 12
    q = 0.6 / wavelength
    gain = 20 * math.log10(q) + 7.7 - 0.0025 * (q * math.degrees(off_axis)) ** 2
    aperture = 10 * math.log10(wavelength**2 / (4 * math.pi))
    return -130 + gain + aperture - 10 * math.log10(1.380649e-23 * 200 * 1e6)
