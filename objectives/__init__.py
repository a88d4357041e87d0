"""Judge one LDPC code: its small stopping and trapping sets, error-rate bounds and simulation."""

from objectives._bounds import *  # noqa: F403
from objectives._code import Code as Code
from objectives._errors import InputError as InputError
from objectives._errors import InputWarning as InputWarning
from objectives._simulation import *  # noqa: F403
