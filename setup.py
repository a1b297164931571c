"""Ship `studies/` and `notebooks/` inside the package. The rest is in pyproject."""

from setuptools import find_packages, setup

setup(
    packages=[*find_packages(include=["mcsim*"]), "mcsim.studies", "mcsim.notebooks"],
    package_dir={"mcsim.studies": "studies", "mcsim.notebooks": "notebooks"},
    package_data={
        "mcsim": ["py.typed"],
        "mcsim.report.coastlines": ["*.json", "*.txt"],
        "mcsim.report.page": ["*.css", "*.js"],
        "mcsim.notebooks": ["*.ipynb"],
        "mcsim.studies": ["*.toml", "*.csv", "*.tle", "*.xml"],
        "mcsim.wording": ["*.toml"],
    },
)
