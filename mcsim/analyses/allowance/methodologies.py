"""The methodologies that an allowance study can name."""

from mcsim.analyses.allowance.methodology_a import MethodologyA
from mcsim.analyses.allowance.methodology_b import MethodologyB
from mcsim.analyses.allowance.methodology_c import MethodologyC

METHODOLOGIES = (MethodologyA, MethodologyB, MethodologyC)
