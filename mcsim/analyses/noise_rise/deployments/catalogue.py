"""The deployments that a study file can name."""

from typing import Annotated

from pydantic import BeforeValidator, SerializeAsAny

from mcsim.analyses.noise_rise.deployments.cities import CitiesDeployment
from mcsim.analyses.noise_rise.deployments.deployment import Deployment
from mcsim.analyses.noise_rise.deployments.even import EvenDeployment
from mcsim.analyses.noise_rise.deployments.grid import Grid
from mcsim.analyses.noise_rise.deployments.table import TableDeployment
from mcsim.base.keys import one_of

# pydantic runs these validators from last to first, so `one_of` builds the model that the file
# names, and a `Grid` is then turned into a table.
AnyDeployment = Annotated[
    SerializeAsAny[Deployment],
    BeforeValidator(lambda value: value.table() if isinstance(value, Grid) else value),
    one_of("model", EvenDeployment, CitiesDeployment, TableDeployment, Grid),
]
