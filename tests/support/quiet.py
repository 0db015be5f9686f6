"""For tests of the Python package that are not about its warnings."""

import warnings

import hashrace
from program import ProgramTest


class Quiet(ProgramTest):
    def setUp(self):
        super().setUp()
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("ignore", hashrace.ScenarioWarning)
