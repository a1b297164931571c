"""Ship `studies/` inside the package, where `mcsim validate` finds it. The rest is in pyproject."""

from setuptools import find_packages, setup

setup(
    packages=[*find_packages(include=["mcsim*"]), "mcsim.studies"],
    package_dir={"mcsim.studies": "studies"},
    package_data={
        "mcsim": ["py.typed"],
        "mcsim.report.coastlines": ["*.json", "*.txt"],
        "mcsim.studies": ["*.toml", "*.csv", "*.tle", "*.xml"],
        "mcsim.wording": ["*.toml"],
    },
)
