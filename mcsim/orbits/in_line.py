"""Importance sampling of circular shells towards states with a satellite near a line of sight.

The proposal draws a satellite's argument of latitude and its plane's node, in which a shell's
states are uniform. Its density thus stays finite where a line meets the shell at or beyond the
highest latitude of the orbits, as a density drawn in latitude and longitude would not.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.compiled import compiled
from mcsim.orbits.shell import Shell, semi_major_axis_km, slot_spacing_rad

# The columns of `centres`, which `_find_centres` describes.
_ALONG, _NODE, _SHEAR, _ALONG_SCALE, _ALONG_REACH, _EAST_SCALE, _EAST_REACH, _HEIGHT = range(8)


class Lines(NamedTuple):
    """Lines of sight from `sites[line]` to `targets[snapshot, line]`, both Earth-fixed in km.

    Either axis of `targets` may have length 1, to stand for every snapshot or every line. An offset
    from a line, as an angle at its site, is drawn with a density proportional to 1 / (|offset| +
    scale), out to the line's reach: about uniform within the scale, and log-uniform beyond it.
    """

    sites: Floats
    scales_rad: Floats
    reaches_rad: Floats
    targets: Floats


def crowd(
    shells: Mapping[int, Shell], angles: Floats, lines: Lines, draws: Floats, share: float
) -> Floats:
    """Move satellites near the lines by changing `angles` in place; return the likelihood ratios.

    `shells` are circular, and are keyed by their index in `angles[snapshot, shell]`. Each is moved
    in a `share` of the snapshots, independently of the others, using the four uniform numbers in
    `draws[snapshot, shell]`. There is one ratio for each snapshot, whether it was moved or not.
    """
    weights = np.ones(len(angles))
    for index, shell in shells.items():
        tilt = math.radians(shell.inclination_deg)
        orbit = (semi_major_axis_km(shell), math.cos(tilt), math.sin(tilt))
        node_step = math.radians(shell.node_spread_deg) / shell.planes
        grid = (
            node_step,
            slot_spacing_rad(shell),
            slot_spacing_rad(shell) * shell.phasing / shell.planes,
        )
        _crowd(orbit, grid, shell.planes, index, angles, lines, draws, share, weights)
    return weights


@compiled
def _crowd(
    orbit: tuple[float, float, float],
    grid: tuple[float, float, float],
    planes: int,
    shell: int,
    angles: Floats,
    lines: Lines,
    draws: Floats,
    share: float,
    weights: Floats,
) -> None:
    """Importance-sample shell number `shell`, and multiply `weights` by its likelihood ratios.

    `orbit` is the radius in km, and the cosine and sine of the inclination. `grid` is the steps in
    radians between nodes, between satellites in a plane, and in phase between planes. A moved
    snapshot puts one satellite, picked at random, near one centre, also picked at random. The
    proposal's density at a state is therefore a sum over every centre and plane.
    """
    node_step, spacing, lead_step = grid
    per_node = 1 / node_step
    # Each line is crossed northwards and southwards.
    centres = np.empty((2 * len(lines.sites), 8))
    is_near = False
    for row in range(len(angles)):
        if row < len(lines.targets):
            is_near = _find_centres(orbit, spacing, lines, row, centres)
        if not is_near:
            continue
        if draws[row, shell, 0] < share:
            pick = draws[row, shell, 0] / share * len(centres)
            own, satellite = centres[int(pick)], draws[row, shell, 1] * planes
            plane, slot = int(satellite), int(pick % 1 * round(math.tau / spacing))
            along = _offset(draws[row, shell, 2], own[_ALONG_SCALE], own[_ALONG_REACH])
            east = _offset(draws[row, shell, 3], own[_EAST_SCALE], own[_EAST_REACH])
            angles[row, shell, 0] = own[_ALONG] + along - plane * lead_step - slot * spacing
            angles[row, shell, 1] = own[_NODE] + east - own[_SHEAR] * along - plane * node_step
        density = 0.0
        for k in range(len(centres)):
            along_0 = angles[row, shell, 0] - centres[k, _ALONG]
            east_0, shear = angles[row, shell, 1] - centres[k, _NODE], centres[k, _SHEAR]
            along_reach, east_reach = centres[k, _ALONG_REACH], centres[k, _EAST_REACH]
            # Only planes within reach count: a run of them, which may wrap round the pole.
            width = min(2 * (east_reach + abs(shear) * along_reach) + 1e-9, math.tau - 1e-12)
            start = math.pi - _wrapped(east_0 + width / 2 + math.pi, math.tau)
            for turn in range(1 + (start + width >= math.tau)):
                first = max(np.ceil((start - turn * math.tau) * per_node), 0)
                last = min(np.floor((start + width - turn * math.tau) * per_node), planes - 1)
                for plane in range(int(first), int(last) + 1):
                    along = _wrapped(along_0 + plane * lead_step, spacing)
                    east = abs(_wrapped(east_0 + plane * node_step + shear * along, math.tau))
                    size = (abs(along) + centres[k, _ALONG_SCALE]) * (
                        east + centres[k, _EAST_SCALE]
                    )
                    is_inside = (abs(along) <= along_reach) & (east <= east_reach)
                    density += is_inside * centres[k, _HEIGHT] / size
        weights[row] /= 1 - share + share * density * math.tau * spacing / (planes * len(centres))


@compiled
def _find_centres(
    orbit: tuple[float, float, float], spacing: float, lines: Lines, row: int, centres: Floats
) -> bool:
    """Write the proposal's centres for snapshot `row`; return whether any line is within reach.

    Each line has a northbound and a southbound centre. `_ALONG` and `_NODE` are the argument of
    latitude and the node that put a satellite nearest the line. `_SHEAR` is the longitude gained
    for each radian along the orbit. The scales and reaches are those of `Lines`, turned into
    offsets along the orbit and eastwards, and `_HEIGHT` normalises their joint density.

    Approximations here cost only efficiency, since the weights use the same centres as the draws.
    """
    is_near = False
    radius, tilt_cos, tilt_sin = orbit
    for line in range(len(lines.sites)):
        x, y, z = lines.sites[line, 0], lines.sites[line, 1], lines.sites[line, 2]
        target = lines.targets[row, min(line, lines.targets.shape[1] - 1)]
        dx, dy, dz = target[0] - x, target[1] - y, target[2] - z
        length = math.sqrt(dx * dx + dy * dy + dz * dz)
        ahead = (x * dx + y * dy + z * dz) / length
        root = math.sqrt(ahead * ahead + radius * radius - x * x - y * y - z * z)
        step = (root - ahead) / length
        longitude = math.atan2(y + step * dy, x + step * dx)
        rise = min(max((z + step * dz) / radius / max(tilt_sin, 1e-9), -1.0), 1.0)
        level = max(math.sqrt(1 - (rise * tilt_sin) ** 2), 0.02)
        run = math.sqrt(1 - rise * rise)
        northwards = tilt_sin * run / level
        # Turns an angle at the site into a geocentric one, widened where the line meets the shell
        # obliquely.
        size = (root - ahead) / radius / math.sqrt(max(root / radius, 0.1))
        scale, reach = size * lines.scales_rad[line], size * lines.reaches_rad[line]
        is_near |= abs(z + step * dz) / radius < tilt_sin + 2 * reach
        along, ground = math.asin(rise), math.atan2(tilt_cos * rise, run)
        along_scale, along_reach = (
            scale / max(northwards, 0.3),
            min(reach / max(northwards, 0.1), spacing / 2),
        )
        east_scale, east_reach = scale / level, min(reach / level, math.pi)
        height = 0.25 / (
            math.log1p(along_reach / along_scale) * math.log1p(east_reach / east_scale)
        )
        for side in range(2):
            own = centres[2 * line + side]
            own[_ALONG] = math.pi - along if side else along
            own[_NODE] = longitude - (math.pi - ground if side else ground)
            own[_SHEAR], own[_HEIGHT] = tilt_cos / level**2, height
            own[_ALONG_SCALE], own[_ALONG_REACH] = along_scale, along_reach
            own[_EAST_SCALE], own[_EAST_REACH] = east_scale, east_reach
    return is_near


@compiled
def _offset(draw: float, scale: float, reach: float) -> float:
    """Map a uniform draw to an offset x within `reach` of 0, with density ~ 1 / (|x| + scale)."""
    # A shade inside the reach, so that rounding cannot put a drawn satellite outside it.
    size = scale * math.expm1(abs(2 * draw - 1) * (1 - 1e-9) * math.log1p(reach / scale))
    return math.copysign(size, draw - 0.5)


@compiled
def _wrapped(angle: float, period: float) -> float:
    """Reduce an angle to within half a period of zero."""
    return float(angle - period * np.floor(angle * (1 / period) + 0.5))
