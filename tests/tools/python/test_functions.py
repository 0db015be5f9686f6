"""A hypothesis may be a function, and its result then runs again without Python."""

import functools
import json
import math

import networkx
import numpy
from program import hashrace as program
from program import result
from quiet import Quiet

import hashrace

SHORT = {"simulation.blocks": 300, "simulation.replications": 2}
POOLS = {"miners": [{"name": "a", "hash_power": 3}, {"name": "b", "count": 2}],
         "network": {"base_delay": 6}}
EXPRESSION = "(alpha + lambda*tau + t/4096 + gamma + 1/n + sum_alpha2 + lambda*mean_tau) / 16"


def mixture(mean_tau, sum_alpha2, n, gamma, t, tau, lambda_, alpha):
    return (alpha + lambda_ * tau + t / 4096 + gamma + 1 / n + sum_alpha2 + lambda_ * mean_tau) / 16


def findings(data):
    return [(point["miners"], point.get("hypothesis")) for point in data.get("points", [data])]


def predicted(function, **changes):
    solved = hashrace.solve({**POOLS, "hypothesis": {"share": function}}, set=changes)
    return [miner["hypothesis"]["share"] for miner in solved.to_dict()["miners"]]


class Functions(Quiet):
    def test_it_gives_what_its_expression_does_and_runs_again_from_the_command_line(self):
        cases = [
            (POOLS, {"miners.a.strategy": "selfish", "miners.a.gamma": 0.3,
                     "miners.a.hash_power": 1}),
            (POOLS, {"sweep": {"network.base_delay": [1, 7], "miners.a.hash_power": [1, 5]}}),
            (POOLS, {"network.topology": networkx.path_graph(3), "network.topology.latency": 2}),
            (POOLS, {"network.topology": {"kind": "random", "nodes": 12, "degree": 2,
                                          "latency": 2}}),
            (hashrace.example("three_miners"), {}),
        ]
        for scenario, changes in cases:
            for command in (hashrace.run, hashrace.solve):
                with self.subTest(changes=changes, command=command.__name__):
                    by_function, by_expression = (
                        command(scenario, set={**SHORT, **changes, "hypothesis.stale_rate": given},
                                seed=5).to_dict() for given in (mixture, EXPRESSION))
                    self.assertEqual(findings(by_function), findings(by_expression))
                    stored = by_function["scenario"]
                    self.assertEqual(stored["hypothesis"]["stale_rate"], "table(mixture)")
                    self.assertEqual(result(command.__name__, json.dumps(stored)), by_function)

    def test_functions_can_be_swept(self):
        rivals = [lambda alpha: alpha, lambda alpha: alpha / 2, "alpha / 4"]
        solved = hashrace.solve({**POOLS, "sweep": {"hypothesis.share": rivals}}).to_dict()
        self.assertEqual([point["miners"][0]["hypothesis"]["share"]
                          for point in solved["points"]], [0.6, 0.3, 0.15])
        self.assertEqual(result("solve", json.dumps(solved["scenario"])), solved)

    def test_it_is_called_once_for_each_distinct_row_of_the_miners_that_are_tested(self):
        calls = []

        def noting(alpha, n):
            calls.append((alpha, n))
            return alpha

        hashrace.solve({**POOLS, "hypothesis": {"share": noting, "win_rate": noting,
                                                "miners": ["b"]}})
        self.assertEqual(calls, [(0.2, 3)])
        self.assertIsInstance(calls[0][1], int)

    def test_any_callable_with_named_parameters_serves(self):
        def scaled(alpha, /, factor=0.5, *, n=None):
            return numpy.array(alpha * factor * n / 3)

        for function in (scaled, lambda **given: given["alpha"] / 2,
                         functools.partial(lambda alpha, gamma: alpha * gamma, gamma=0.5)):
            numpy.testing.assert_allclose(predicted(function), [0.3, 0.1, 0.1])
        self.assertEqual(predicted(lambda: 0.25), [0.25] * 3)

    def test_a_later_run_says_which_row_it_lacks(self):
        stored = hashrace.solve({**POOLS, "hypothesis": {"stale_rate": lambda tau: tau / 600}})
        path = self.write("again.yaml", json.dumps(stored.to_dict()["scenario"]))
        program("solve", path, "--set", "miners.a.hash_power=9")
        refused = program("solve", path, "--set", "network.base_delay=7", status=2)
        self.assertIn("no row for tau = 7, which miner 'a' needs", " ".join(refused.stderr.split()))

    def test_faults_are_told(self):
        for function, words in [(lambda delay: 0, "no variable 'delay'.*lambda_"),
                                (math.log, "parameters"),
                                (lambda alpha: None, "gives None at alpha=0.6"),
                                (lambda alpha: 2 * alpha, "is 1.2 for miner 'a'"),
                                (lambda: math.nan, "not a number")]:
            with self.assertRaisesRegex(hashrace.ScenarioError, words) as raised:
                predicted(function)
            self.assertEqual(raised.exception.key, "hypothesis.share")
        self.assertRaises(ZeroDivisionError, predicted, lambda t: 1 / t)
        with self.assertRaisesRegex(hashrace.ScenarioError, "chain.rewrad"):
            predicted(mixture, **{"chain.rewrad": 1})
        with self.assertRaisesRegex(hashrace.ScenarioError, "in a game.*as an expression"):
            hashrace.run(hashrace.example("three_miners"),
                         set={"game": {}, "hypothesis.share": mixture})
