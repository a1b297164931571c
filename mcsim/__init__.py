"""Satellite interference margins, analytic and simulated, with error bars.

The names in `__all__` are the public interface. A submodule is private unless it has an `__all__`.
"""

from importlib import import_module as _import_module

# Importing `typing` would delay the command's handler for Ctrl-C.
TYPE_CHECKING = False

if TYPE_CHECKING:
    from mcsim.analyses.allowance.methodology_a import MethodologyA as MethodologyA
    from mcsim.analyses.allowance.methodology_b import MethodologyB as MethodologyB
    from mcsim.analyses.allowance.methodology_c import MethodologyC as MethodologyC
    from mcsim.analyses.broadcast.plan import PlanCarrier as PlanCarrier
    from mcsim.analyses.broadcast.plan import PlanLink as PlanLink
    from mcsim.analyses.broadcast.study import BroadcastStudy as BroadcastStudy
    from mcsim.analyses.epfd.limit import EpfdLimit as EpfdLimit
    from mcsim.analyses.epfd.study import EpfdStudy as EpfdStudy
    from mcsim.analyses.epfd.study import EpfdVictim as EpfdVictim
    from mcsim.analyses.epfd.system import FiledSystem as FiledSystem
    from mcsim.analyses.epfd.time_keys import EpfdTime as EpfdTime
    from mcsim.analyses.metsat.study import MetsatHop as MetsatHop
    from mcsim.analyses.metsat.study import MetsatStudy as MetsatStudy
    from mcsim.analyses.noise_rise.deployments.cities import CitiesDeployment as CitiesDeployment
    from mcsim.analyses.noise_rise.deployments.even import EvenDeployment as EvenDeployment
    from mcsim.analyses.noise_rise.deployments.table import TableDeployment as TableDeployment
    from mcsim.analyses.noise_rise.devices import DeviceClass as DeviceClass
    from mcsim.analyses.noise_rise.limits import NoiseLimits as NoiseLimits
    from mcsim.analyses.noise_rise.satellite import FeederSatellite as FeederSatellite
    from mcsim.analyses.noise_rise.study import NoiseRiseStudy as NoiseRiseStudy
    from mcsim.analyses.radiometer.frames import simulate_frames as simulate_frames
    from mcsim.analyses.radiometer.payload_study import RadiometerStudy as RadiometerStudy
    from mcsim.analyses.radiometer.telemetry_study import TelemetryStudy as TelemetryStudy
    from mcsim.analyses.sharing.criteria.added_unavailability import (
        AddedUnavailability as AddedUnavailability,
    )
    from mcsim.analyses.sharing.criteria.carrier_ratio import (
        CarrierToInterference as CarrierToInterference,
    )
    from mcsim.analyses.sharing.criteria.carrier_ratio import (
        CarrierToNoiseAndInterference as CarrierToNoiseAndInterference,
    )
    from mcsim.analyses.sharing.criteria.derived_mask import DerivedMask as DerivedMask
    from mcsim.analyses.sharing.criteria.epfd import Epfd as Epfd
    from mcsim.analyses.sharing.criteria.fcc import FccRules as FccRules
    from mcsim.analyses.sharing.criteria.level import Level as Level
    from mcsim.analyses.sharing.criteria.mask import Mask as Mask
    from mcsim.analyses.sharing.criteria.objective import Objective as Objective
    from mcsim.analyses.sharing.criteria.s1323_noise import S1323Noise as S1323Noise
    from mcsim.analyses.sharing.criteria.s1323_sync import S1323Sync as S1323Sync
    from mcsim.analyses.sharing.criteria.s1323_time import S1323Time as S1323Time
    from mcsim.analyses.sharing.criteria.sa1160 import SA1160 as SA1160
    from mcsim.analyses.sharing.criteria.throughput import Throughput as Throughput
    from mcsim.analyses.sharing.interferers.constant import ConstantInterferer as ConstantInterferer
    from mcsim.analyses.sharing.interferers.constellation import Constellation as Constellation
    from mcsim.analyses.sharing.interferers.gso import GsoNetwork as GsoNetwork
    from mcsim.analyses.sharing.interferers.lognormal import (
        LognormalInterferer as LognormalInterferer,
    )
    from mcsim.analyses.sharing.interferers.scipy_interferer import (
        ScipyInterferer as ScipyInterferer,
    )
    from mcsim.analyses.sharing.interferers.statistical import (
        StatisticalInterferer as StatisticalInterferer,
    )
    from mcsim.analyses.sharing.interferers.stepped import SteppedInterferer as SteppedInterferer
    from mcsim.analyses.sharing.interferers.table import TableInterferer as TableInterferer
    from mcsim.analyses.sharing.study import SharingStudy as SharingStudy
    from mcsim.analyses.spread.motion import Motion as Motion
    from mcsim.analyses.spread.network import NarrowInterferer as NarrowInterferer
    from mcsim.analyses.spread.network import SpreadNetwork as SpreadNetwork
    from mcsim.analyses.spread.study import SpreadSpectrumStudy as SpreadSpectrumStudy
    from mcsim.base.errors import RunError as RunError
    from mcsim.base.errors import StudyError as StudyError
    from mcsim.base.errors import StudyWarning as StudyWarning
    from mcsim.engine.settings import RunSettings as RunSettings
    from mcsim.link.budget import LinkBudget as LinkBudget
    from mcsim.link.carrier import AmplifiedCarrier as AmplifiedCarrier
    from mcsim.link.carrier import Carrier as Carrier
    from mcsim.link.victim import Victim as Victim
    from mcsim.orbits.clock import TimeSettings as TimeSettings
    from mcsim.orbits.earth import GsoSatellite as GsoSatellite
    from mcsim.orbits.earth import Station as Station
    from mcsim.orbits.filing.keys import Filing as Filing
    from mcsim.orbits.layouts.hexagonal import HexagonalCells as HexagonalCells
    from mcsim.orbits.layouts.population import PopulationDraw as PopulationDraw
    from mcsim.orbits.layouts.region import Region as Region
    from mcsim.orbits.shell import Shell as Shell
    from mcsim.radio.antennas.antenna import Antenna as Antenna
    from mcsim.radio.antennas.appendix8 import Appendix8Antenna as Appendix8Antenna
    from mcsim.radio.antennas.article22 import Article22Antenna as Article22Antenna
    from mcsim.radio.antennas.bo1443 import BO1443Antenna as BO1443Antenna
    from mcsim.radio.antennas.isotropic import IsotropicAntenna as IsotropicAntenna
    from mcsim.radio.antennas.s465 import S465Antenna as S465Antenna
    from mcsim.radio.antennas.s580 import S580Antenna as S580Antenna
    from mcsim.radio.antennas.s672 import S672Antenna as S672Antenna
    from mcsim.radio.antennas.s1323 import S1323Antenna as S1323Antenna
    from mcsim.radio.antennas.s1323_gso import S1323GsoAntenna as S1323GsoAntenna
    from mcsim.radio.antennas.s1428 import S1428Antenna as S1428Antenna
    from mcsim.radio.antennas.s1528_multibeam import S1528Antenna as S1528Antenna
    from mcsim.radio.antennas.s1528_small import S1528SmallAntenna as S1528SmallAntenna
    from mcsim.radio.antennas.table import TableAntenna as TableAntenna
    from mcsim.radio.ber_curve import BerCurve as BerCurve
    from mcsim.radio.fades.fade import Fade as Fade
    from mcsim.radio.fades.lognormal import LognormalFade as LognormalFade
    from mcsim.radio.fades.none import NoFade as NoFade
    from mcsim.radio.fades.p618 import P618Fade as P618Fade
    from mcsim.radio.fades.scipy_fade import ScipyFade as ScipyFade
    from mcsim.radio.fades.stepped import SteppedFade as SteppedFade
    from mcsim.radio.fades.table import TableFade as TableFade
    from mcsim.radio.masks.use import MaskUse as MaskUse
    from mcsim.report.saving import save_report as save_report
    from mcsim.report.summary_table import summary_table as summary_table
    from mcsim.study.links.study import LinksStudy as LinksStudy
    from mcsim.study.links.table import Links as Links
    from mcsim.study.load import load_example as load_example
    from mcsim.study.load import load_study as load_study
    from mcsim.study.make_mask import make_mask as make_mask
    from mcsim.study.running import run as run
    from mcsim.study.saving import save as save
    from mcsim.study.sites.keys import MapGrid as MapGrid
    from mcsim.study.sites.keys import WorstCaseSearch as WorstCaseSearch
    from mcsim.study.sites.study import MapStudy as MapStudy
    from mcsim.study.sites.study import WorstCaseStudy as WorstCaseStudy
    from mcsim.study.solve import Solution as Solution
    from mcsim.study.solve import solve as solve
    from mcsim.study.store import load_result as load_result
    from mcsim.study.sweep.sweep import Sweep as Sweep

# Loaded on first use, so that the command starts at once and workers load only what they run.
_HOMES = {
    "AddedUnavailability": "analyses.sharing.criteria.added_unavailability",
    "AmplifiedCarrier": "link.carrier",
    "Antenna": "radio.antennas.antenna",
    "Appendix8Antenna": "radio.antennas.appendix8",
    "Article22Antenna": "radio.antennas.article22",
    "BO1443Antenna": "radio.antennas.bo1443",
    "BerCurve": "radio.ber_curve",
    "BroadcastStudy": "analyses.broadcast.study",
    "Carrier": "link.carrier",
    "CarrierToInterference": "analyses.sharing.criteria.carrier_ratio",
    "CarrierToNoiseAndInterference": "analyses.sharing.criteria.carrier_ratio",
    "CitiesDeployment": "analyses.noise_rise.deployments.cities",
    "ConstantInterferer": "analyses.sharing.interferers.constant",
    "Constellation": "analyses.sharing.interferers.constellation",
    "DerivedMask": "analyses.sharing.criteria.derived_mask",
    "DeviceClass": "analyses.noise_rise.devices",
    "Epfd": "analyses.sharing.criteria.epfd",
    "EpfdLimit": "analyses.epfd.limit",
    "EpfdStudy": "analyses.epfd.study",
    "EpfdTime": "analyses.epfd.time_keys",
    "EpfdVictim": "analyses.epfd.study",
    "FiledSystem": "analyses.epfd.system",
    "MaskUse": "radio.masks.use",
    "EvenDeployment": "analyses.noise_rise.deployments.even",
    "Fade": "radio.fades.fade",
    "FccRules": "analyses.sharing.criteria.fcc",
    "Filing": "orbits.filing.keys",
    "FeederSatellite": "analyses.noise_rise.satellite",
    "GsoNetwork": "analyses.sharing.interferers.gso",
    "GsoSatellite": "orbits.earth",
    "HexagonalCells": "orbits.layouts.hexagonal",
    "IsotropicAntenna": "radio.antennas.isotropic",
    "Level": "analyses.sharing.criteria.level",
    "LinkBudget": "link.budget",
    "Links": "study.links.table",
    "LinksStudy": "study.links.study",
    "LognormalFade": "radio.fades.lognormal",
    "LognormalInterferer": "analyses.sharing.interferers.lognormal",
    "MapGrid": "study.sites.keys",
    "MapStudy": "study.sites.study",
    "Mask": "analyses.sharing.criteria.mask",
    "MethodologyA": "analyses.allowance.methodology_a",
    "MethodologyB": "analyses.allowance.methodology_b",
    "MethodologyC": "analyses.allowance.methodology_c",
    "MetsatHop": "analyses.metsat.study",
    "MetsatStudy": "analyses.metsat.study",
    "Motion": "analyses.spread.motion",
    "NarrowInterferer": "analyses.spread.network",
    "NoFade": "radio.fades.none",
    "NoiseLimits": "analyses.noise_rise.limits",
    "NoiseRiseStudy": "analyses.noise_rise.study",
    "Objective": "analyses.sharing.criteria.objective",
    "P618Fade": "radio.fades.p618",
    "PlanCarrier": "analyses.broadcast.plan",
    "PlanLink": "analyses.broadcast.plan",
    "PopulationDraw": "orbits.layouts.population",
    "RadiometerStudy": "analyses.radiometer.payload_study",
    "Region": "orbits.layouts.region",
    "RunError": "base.errors",
    "RunSettings": "engine.settings",
    "S1323Antenna": "radio.antennas.s1323",
    "S1323GsoAntenna": "radio.antennas.s1323_gso",
    "S1323Noise": "analyses.sharing.criteria.s1323_noise",
    "S1323Sync": "analyses.sharing.criteria.s1323_sync",
    "S1323Time": "analyses.sharing.criteria.s1323_time",
    "S1428Antenna": "radio.antennas.s1428",
    "S1528Antenna": "radio.antennas.s1528_multibeam",
    "S1528SmallAntenna": "radio.antennas.s1528_small",
    "S465Antenna": "radio.antennas.s465",
    "S580Antenna": "radio.antennas.s580",
    "S672Antenna": "radio.antennas.s672",
    "SA1160": "analyses.sharing.criteria.sa1160",
    "ScipyFade": "radio.fades.scipy_fade",
    "ScipyInterferer": "analyses.sharing.interferers.scipy_interferer",
    "SharingStudy": "analyses.sharing.study",
    "Shell": "orbits.shell",
    "Solution": "study.solve",
    "SpreadNetwork": "analyses.spread.network",
    "SpreadSpectrumStudy": "analyses.spread.study",
    "Station": "orbits.earth",
    "StatisticalInterferer": "analyses.sharing.interferers.statistical",
    "SteppedFade": "radio.fades.stepped",
    "SteppedInterferer": "analyses.sharing.interferers.stepped",
    "StudyError": "base.errors",
    "StudyWarning": "base.errors",
    "Sweep": "study.sweep.sweep",
    "TableAntenna": "radio.antennas.table",
    "TableDeployment": "analyses.noise_rise.deployments.table",
    "TableFade": "radio.fades.table",
    "TableInterferer": "analyses.sharing.interferers.table",
    "TelemetryStudy": "analyses.radiometer.telemetry_study",
    "Throughput": "analyses.sharing.criteria.throughput",
    "TimeSettings": "orbits.clock",
    "Victim": "link.victim",
    "WorstCaseSearch": "study.sites.keys",
    "WorstCaseStudy": "study.sites.study",
    "load_example": "study.load",
    "load_result": "study.store",
    "load_study": "study.load",
    "make_mask": "study.make_mask",
    "run": "study.running",
    "save": "study.saving",
    "save_report": "report.saving",
    "simulate_frames": "analyses.radiometer.frames",
    "solve": "study.solve",
    "summary_table": "report.summary_table",
}
__all__ = list(_HOMES)


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # or type checkers would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'mcsim' has no attribute {name!r}")
        return getattr(_import_module(f"mcsim.{_HOMES[name]}"), name)
