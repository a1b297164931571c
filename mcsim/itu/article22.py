"""Radio Regulations, Article 22, Table 22-1A: epfd limits on non-GSO downlinks."""

BAND_GHZ = (10.7, 12.75)
BANDWIDTH_KHZ = 40.0
# For each dish diameter in metres, pairs of an epfd in dB(W/m^2) in 40 kHz and the percentage of
# time for which it may not be exceeded.
# fmt: off
TABLE_22_1A = {
    0.6: ((-175.4, 0), (-174, 90), (-170.8, 99), (-165.3, 99.73), (-160.4, 99.991), (-160, 99.997),
          (-160, 100)),
    1.2: ((-181.9, 0), (-178.4, 99.5), (-173.4, 99.74), (-173, 99.857), (-164, 99.954),
          (-161.6, 99.984), (-161.4, 99.991), (-160.8, 99.997), (-160.5, 99.997), (-160, 99.9993),
          (-160, 100)),
    3.0: ((-190.45, 0), (-189.45, 90), (-187.45, 99.5), (-182.4, 99.7), (-182, 99.855),
          (-168, 99.971), (-164, 99.988), (-162, 99.995), (-160, 99.999), (-160, 100)),
    10.0: ((-195.45, 0), (-195.45, 99), (-190, 99.65), (-190, 99.71), (-172.5, 99.99),
           (-160, 99.998), (-160, 100)),
}
# fmt: on


def ceiling_dbw_m2(diameter_m: float, latitude_deg: float) -> float:
    """Return the epfd in dB(W/m^2) in 40 kHz that may never be exceeded at a latitude.

    It is -160, as in the last row of Table 22-1A, except for dishes over 0.6 m beyond 57.5 degrees
    north or south. There it falls linearly to -165.3 at 63.75 degrees, and stays at that level.
    """
    if diameter_m <= 0.6 or abs(latitude_deg) <= 57.5:
        return -160.0
    return -160 + 3.4 * (57.5 - abs(latitude_deg)) / 4 if abs(latitude_deg) <= 63.75 else -165.3
