"""A simulator of proof-of-work mining, with a theory to test each run against.

>>> import hashrace
>>> result = hashrace.run(hashrace.example("three_miners"), set={"simulation.blocks": 1e5})
>>> result.to_dict()["validation"]["verdict"]
'agrees'
"""

from . import _core
from ._data import optimal_policy, tabulate
from ._errors import Fault, ScenarioError, ScenarioWarning
from ._measures import Measure, measures
from ._result import Result, load
from ._running import example, examples, run, solve

__version__: str = _core.version()
__all__ = ["Fault", "Measure", "Result", "ScenarioError", "ScenarioWarning", "example", "examples",
           "load", "measures", "optimal_policy", "run", "solve", "tabulate"]
