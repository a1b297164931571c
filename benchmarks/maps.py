"""Time a 2-degree map of the contiguous United States: 390 sites under 7,504 satellites.

Run `python -m benchmarks.maps` from the project's root. The victim and the constellation are those
of studies/one-link.toml, with the rain rate from the ITU's map. The target is 120 s on two cores.
"""

from benchmarks.command import show

SETTINGS = (
    "victim.station=",
    "fade.rain_rate_mm_h=",
    "map.region={ south_deg = 25, north_deg = 49, west_deg = -125, east_deg = -67 }",
    "map.step_deg=2",
)

if __name__ == "__main__":
    show("A 2-degree map of the contiguous United States", "one-link", *SETTINGS)
