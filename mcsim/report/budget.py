"""The victim's link budget as a table, with a column for each hop."""

import xarray as xr

from mcsim.report.blocks import Blocks, Table, fixed

_LINES = {
    "power_dbw": ("Transmitter's power", "dBW"),
    "transmit_gain_dbi": ("Transmitting gain", "dBi"),
    "eirp_dbw": ("E.i.r.p.", "dBW"),
    "free_space_loss_db": ("Free-space loss", "dB"),
    "losses_db": ("Other losses", "dB"),
    "receive_gain_dbi": ("Receiving gain", "dBi"),
    "carrier_dbw": ("Carrier, C", "dBW"),
    "noise_temperature_dbk": ("Noise temperature", "dB(K)"),
    "g_over_t_db_k": ("G/T", "dB(1/K)"),
    "cn0_dbhz": ("C/N0", "dB(Hz)"),
    "bandwidth_dbhz": ("Bandwidth", "dB(Hz)"),
    "noise_dbw": ("Noise, N", "dBW"),
    "cn_db": ("C/N in clear sky", "dB"),
    "longest_range_cn_db": ("C/N at the longest range", "dB"),
}


def budget_blocks(result: xr.Dataset) -> Blocks:
    """Yield the link budget, if the result has one, and the ratios of the whole link."""
    if "budget_db" in result and result.budget_db.notnull().any():
        lines = result.budget_db.dropna("hop", how="all").dropna("budget_line", how="all")
        names = [str(each) for each in lines.budget_line.values]
        rows = [
            (_LINES[name][0], *map(fixed, own), _LINES[name][1])
            for name, own in zip(names, lines.transpose("budget_line", "hop").values, strict=True)
        ]
        hops = [str(each) for each in lines.hop.values]
        yield Table(("link budget", *hops, "unit"), rows, (0, len(hops) + 1))
        if "longest_range_cn_db" in names:
            yield (
                "The budget is for the shortest range. The further loss at any other range counts "
                "as a part of the fade."
            )
        if abs(lines.sel(budget_line="cn_db")[0] - result.clear_sky_cn_db) > 0:
            yield f"From end to end, the C/N in clear sky is {fixed(result.clear_sky_cn_db)} dB."
    if "clear_sky_cni_db" in result and result.clear_sky_cni_db.notnull():
        yield (
            f"With the internal C/I of {fixed(result.internal_ci_db)} dB, thresholds and the modem "
            f"see {fixed(result.clear_sky_cni_db)} dB in clear sky."
        )
