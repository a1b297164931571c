"""Terms of a link budget."""

import math

import numpy as np
from numpy.typing import ArrayLike

from mcsim.base.arrays import Floats

BOLTZMANN_J_K = 1.380649e-23
LIGHT_M_S = 299_792_458.0


def wavelength_m(frequency_ghz: float) -> float:
    """Return the wavelength in free space, in metres."""
    return LIGHT_M_S / (frequency_ghz * 1e9)


def isotropic_aperture_m2(frequency_ghz: float) -> float:
    """Return the effective area of an isotropic antenna, lambda^2 / (4 pi)."""
    return wavelength_m(frequency_ghz) ** 2 / (4 * math.pi)


def i_over_n_per_pfd(frequency_ghz: float, noise_temperature_k: float) -> float:
    """Return the linear I/N that a pfd of 1 W/m^2 in 1 MHz gives through an isotropic antenna."""
    return isotropic_aperture_m2(frequency_ghz) / (BOLTZMANN_J_K * noise_temperature_k * 1e6)


def free_space_db(range_km: ArrayLike, frequency_ghz: float) -> Floats:
    """Return the free-space loss over each range, 20 log(4 pi d / lambda), in dB."""
    return np.asarray(
        20 * np.log10(np.multiply(range_km, 4000 * math.pi / wavelength_m(frequency_ghz)))
    )


def cn0_dbhz(eirp_dbw: float, loss_db: float, g_over_t_db_k: float) -> float:
    """Return C/N0 in dB(Hz), from the e.i.r.p., the path's loss and the receiver's G/T."""
    return eirp_dbw - loss_db + g_over_t_db_k - 10 * math.log10(BOLTZMANN_J_K)


def overlap(band_mhz: float, other_mhz: float, offset_mhz: ArrayLike) -> Floats:
    """Return the fraction of a band `band_mhz` wide that a band `other_mhz` wide covers.

    `offset_mhz` is the distance between their centres, of either sign, and the result has its
    shape. Bands that only touch give exactly 0.
    """
    reach_mhz = np.round((band_mhz + other_mhz) / 2 - np.abs(offset_mhz), 9)
    return np.asarray(np.clip(reach_mhz, 0, min(band_mhz, other_mhz)) / band_mhz)
