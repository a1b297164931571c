"""Write a pattern as each program does, and read it back."""

import numpy as np

import mcsim
from tests.files.support import remarks

ANGLES, GAINS = [0, 0.5, 1, 2, 10, 48, 180], [41, 39.5, 35, 22, 4, -10, -10]
ROWS = list(zip(ANGLES, GAINS, strict=True))


def read(folder, text, **keys):
    path = folder / "pattern.txt"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return remarks(lambda: mcsim.TableAntenna(file=path, **keys))


def table(header, rows, mark=","):
    return "".join(mark.join(map(str, row)) + "\n" for row in [header, *rows])


def stk(kind, rows, unit="Degrees", more=""):
    head = f"stk.v.11.0\n\n{kind}\nAngleUnits {unit}\n{more}NumberOfPoints {len(rows)}"
    return head + table(["\nPatternData"], rows, "\t")


def msi(gain, horizontal, vertical):
    text = f"NAME Invented 1\nFREQUENCY 2100\n{gain}\nTILT ELECTRICAL\n"
    for name, rows in (("HORIZONTAL", horizontal), ("VERTICAL", vertical)):
        text += table([name, len(rows)], rows, " ")
    return text


def field(gains_dbi):
    """Lines of two complex components that share the power 9 to 1, with a turning phase."""
    volts = 10 ** (np.asarray(gains_dbi) / 20) * np.exp(1j * np.arange(len(gains_dbi)))
    pairs = zip(volts * 0.9**0.5, volts * 0.1**0.5 * 1j, strict=True)
    return "".join(f" {a.real:.10E} {a.imag:.10E} {b.real:.10E} {b.imag:.10E}\n" for a, b in pairs)


def grasp_cut(first, step, held, gains_dbi, codes="3 1 2"):
    head = f"Field data in cuts\n {first:.10E} {step:.10E} {len(gains_dbi)} {held:.10E} {codes}\n"
    return head + field(gains_dbi)


def grasp_grid(igrid, xs, ys, gain_at):
    head = f"VERSION: TICRA-EM-FIELD-V0.1\nField data in grid\n++++\n1\n 1 3 2 {igrid}\n 0 0\n"
    head += f" {xs[0]} {ys[0]} {xs[-1]} {ys[-1]}\n {len(xs)} {len(ys)} 0\n"
    return head + "".join(field(gain_at(xs, np.full(len(xs), y))) for y in ys)
