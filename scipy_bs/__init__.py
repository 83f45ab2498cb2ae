from . import datasets
from ._distributions.catalogue import *
from ._distributions.construction import *
from ._distributions.dependent import *
from ._distributions.fitting import FitWarning
from ._estimation.life_data import LifeData
__version__ = "1.0.0"
