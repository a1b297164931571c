"""Sweeps over power, over geometry, and of many cheap points.

Run `python -m benchmarks.sweeps` from the project's root.
"""

from benchmarks.command import measure, show

POWER = 'sweep."interferers.leo.pfd_dbw_m2_mhz"={start = -135, stop = -115, count = 100}'
GEOMETRY = 'sweep."victim.station.latitude_deg"={start = 20, stop = 50, count = 120}'


def main():
    measure("ku-shell")  # compile
    one = show("one point", "ku-shell", repeats=3)
    print(f"ratio {show('100 powers', 'ku-shell', POWER, repeats=3) / one:.2f}")
    alone, both = (show(f"120 latitudes, {n} job(s)", "ku-shell", GEOMETRY, jobs=n) for n in (1, 2))
    print(f"ratio {alone / both:.2f}")
    for count in (2500, 5000, 10_000):
        sweep = f"sweep.protection_ratio_db={{start = 10, stop = 40, count = {count}}}"
        show(f"{count:,} cheap points", "bo1293-example", sweep)


if __name__ == "__main__":
    main()
