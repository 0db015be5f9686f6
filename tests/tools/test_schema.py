"""The JSON Schema accepts and refuses what the reader does."""

import copy
import json
import re

import jsonschema
import yaml
from program import ROOT, SCENARIOS, ProgramTest, hashrace, result

SCHEMA = json.loads((ROOT / "docs/scenario.schema.json").read_text())
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)

# Each gives a scenario in which the keys of one definition apply, and the path to them.
REGIONS = {"kind": "small_world", "nodes": 9, "regions": [{"name": "r", "latency": {"r": 0}}]}
SITES = {
    "chain": ({"chain": {}}, ["chain"]),
    "retarget": ({"chain": {"retarget": {}}}, ["chain", "retarget"]),
    "uncles": ({"chain": {"uncles": {}}}, ["chain", "uncles"]),
    "hop": ({"chain": {"retarget": {}}, "miners": [{"hop": {}}, {}]}, ["miners", 0, "hop"]),
    "compact": ({"preset": "paper", "network": {"topology": REGIONS, "relay": {"compact": {}}}, "miners": [{"transactions": 1}, {}]},
                ["network", "relay", "compact"]),
    "network": ({"network": {}}, ["network"]),
    "block_bytes": ({"network": {"topology": REGIONS, "block_bytes": {}}}, ["network", "block_bytes"]),
    "topology": ({"network": {"topology": REGIONS}}, ["network", "topology"]),
    "region": ({"network": {"topology": REGIONS}}, ["network", "topology", "regions", 0]),
    "link": ({"network": {"topology": {"links": [{"from": "a", "to": "b"}]}}},
             ["network", "topology", "links", 0]),
    "miner": ({"miners": [{}, {}]}, ["miners", 0]),
    "normal": ({"preset": "paper", "miners": [{"transactions": {"mean": 1, "variance": 1}}]},
               ["miners", 0, "transactions"]),
    "market": ({"market": {"method": "gradient", "max_iterations": 1}}, ["market"]),
    "provider": ({"market": {"providers": [{}]}}, ["market", "providers", 0]),
    "game": ({"preset": "paper", "game": {}}, ["game"]),
    "simulation": ({"simulation": {"precision": 0.1}}, ["simulation"]),
}
# The reader's words for a value that is wrong by itself, as against one that conflicts.
OWN_FAULTS = ["out of range", "is not a", "is negative", "is too large", "single value", "unknown value"]


def choices(rule):
    forms = rule.get("anyOf", [{}])
    return forms[0].get("enum", [])


def probes(rule):
    """Values at and just past the rule's bounds, and of every kind of text."""
    values = ["1e0", "1_0", "2 ms", "2kB", "2Mbit/s", "1%", "2 EH/s", "many", [1]]
    if choices(rule):
        return [choices(rule)[0], str(choices(rule)[0]).upper(), "many"]
    low = rule.get("minimum", rule.get("exclusiveMinimum"))
    high = rule.get("maximum", 10)
    # A schema cannot check the range of a number that is written as text.
    values = [value for value in values
              if not (value == "1e0" and not low <= 1 <= high) and not (value == "1_0" and high < 10)]
    values += [low, low - 1, low + 0.5]
    if "maximum" in rule:
        values += [rule["maximum"], rule["maximum"] * 2]
    return values


class Schema(ProgramTest):
    def test_it_is_a_schema(self):
        jsonschema.Draft7Validator.check_schema(SCHEMA)

    def test_the_stored_file_is_the_program_s(self):
        self.assertEqual(hashrace("schema").stdout, (ROOT / "docs/scenario.schema.json").read_text(),
                         "run: hashrace schema > docs/scenario.schema.json")

    def test_bundled_and_resolved_scenarios_are_valid(self):
        for path in SCENARIOS.rglob("*.yaml"):
            with self.subTest(path.name):
                VALIDATOR.validate(yaml.safe_load(path.read_text()))
                if path.stem != "internet":
                    VALIDATOR.validate(result("solve", path)["scenario"])

    def test_defaults_are_the_reader_s(self):
        for name, (sections, path) in SITES.items():
            plain, site = self.scenario(sections, path)
            spelled, spelled_site = self.scenario(sections, path)
            for key, rule in SCHEMA["definitions"][name]["properties"].items():
                if "default" in rule and key not in site and key not in ["latency_from_distance", "competition"]:
                    spelled_site[key] = rule["default"]
            if name != "link":  # a link's own bandwidth is kept as written
                self.assertEqual(result("solve", json.dumps(spelled)), result("solve", json.dumps(plain)))

    def test_values_are_judged_alike(self):
        for name, (sections, path) in SITES.items():
            for key, rule in SCHEMA["definitions"][name]["properties"].items():
                bounded = {"minimum", "exclusiveMinimum"} & set(rule) or choices(rule)
                if not bounded or key in ["price", "demand", "budget", "competition", "stddev", "latency_from_distance",
                                          "round_trip_times", "zero_is_link", "square",
                                          "decimal_comma", "comments"]:
                    continue  # each of these is read by the code of a sibling that is probed
                choice = self.rule_that_has(key, sections, path)
                for value in probes(rule):
                    scenario, site = self.scenario(sections, path)
                    site.update(choice | {key: value})
                    # An error that is always there keeps the program from solving huge cases.
                    errors = hashrace("solve", "-", "--set", "stop=1", input=json.dumps(scenario), status=2).stderr
                    refused = any(f".{key}: " in line and any(fault in line for fault in OWN_FAULTS)
                                  for line in errors.splitlines())
                    self.assertEqual(refused, not VALIDATOR.is_valid(scenario), (name, key, value, errors))

    def rule_that_has(self, key, sections, path):
        """The choice of strategy or difficulty rule without which the key is idle, if any."""
        scenario, site = self.scenario(sections, path)
        site[key] = 1
        errors = hashrace("solve", "-", "--set", "stop=1", input=json.dumps(scenario), status=2).stderr
        return dict(re.findall(rf"\.{key}: has an effect only with '(strategy|algorithm): (\w+)'", errors))

    @staticmethod
    def scenario(sections, path):
        whole = site = copy.deepcopy({"miners": [{"name": "a"}, {"name": "b"}]} | sections)
        for step in path:
            site = site[step]
        return whole, site
