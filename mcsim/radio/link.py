"""Terms of a link budget."""

import math

BOLTZMANN_J_K = 1.380649e-23
LIGHT_M_S = 299_792_458.0


def wavelength_m(frequency_ghz: float) -> float:
    return LIGHT_M_S / (frequency_ghz * 1e9)


def i_over_n_per_pfd(frequency_ghz: float, noise_temperature_k: float) -> float:
    """The linear I/N that 1 W/m^2 in 1 MHz gives through an isotropic antenna."""
    aperture_m2 = wavelength_m(frequency_ghz) ** 2 / (4 * math.pi)
    return aperture_m2 / (BOLTZMANN_J_K * noise_temperature_k * 1e6)


def overlap(victim_mhz: float, interferer_mhz: float, offset_mhz: float) -> float:
    """The share of the victim's band that the interferer's covers, both being flat."""
    reach_mhz = (victim_mhz + interferer_mhz) / 2 - abs(offset_mhz)
    return max(min(round(reach_mhz, 9), victim_mhz, interferer_mhz), 0) / victim_mhz
