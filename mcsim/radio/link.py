"""Terms of a link budget."""

import math

import numpy as np
from numpy.typing import ArrayLike

from mcsim.base.arrays import Floats

BOLTZMANN_J_K = 1.380649e-23
LIGHT_M_S = 299_792_458.0


def wavelength_m(frequency_ghz: float) -> float:
    return LIGHT_M_S / (frequency_ghz * 1e9)


def i_over_n_per_pfd(frequency_ghz: float, noise_temperature_k: float) -> float:
    """The linear I/N that 1 W/m^2 in 1 MHz gives through an isotropic antenna."""
    aperture_m2 = wavelength_m(frequency_ghz) ** 2 / (4 * math.pi)
    return aperture_m2 / (BOLTZMANN_J_K * noise_temperature_k * 1e6)


def free_space_db(range_km: ArrayLike, frequency_ghz: float) -> Floats:
    return np.asarray(
        20 * np.log10(np.multiply(range_km, 4000 * math.pi / wavelength_m(frequency_ghz)))
    )


def cn0_dbhz(eirp_dbw: float, loss_db: float, g_over_t_db_k: float) -> float:
    return eirp_dbw - loss_db + g_over_t_db_k - 10 * math.log10(BOLTZMANN_J_K)


def overlap(band_mhz: float, other_mhz: float, offset_mhz: ArrayLike) -> Floats:
    """The share of a band that another covers."""
    reach_mhz = np.round((band_mhz + other_mhz) / 2 - np.abs(offset_mhz), 9)
    return np.asarray(np.clip(reach_mhz, 0, min(band_mhz, other_mhz)) / band_mhz)
