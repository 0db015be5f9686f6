"""Dependencies point one way: no file includes, and no library links, one of a later layer."""

import graphlib
import re
import unittest

from program import ROOT

LAYERS = ["core", "models", "sim/input", "sim/protocol", "sim/engine", "sim/scenario",
          "sim/prepare", "sim/estimate", "sim/show", "sim/analysis", "sim/run", "sim/trace",
          "tools"]


def layer_of(path):
    return next(place for place, layer in enumerate(LAYERS) if f"{path}/".startswith(f"{layer}/"))


def files(pattern):
    return {path.relative_to(ROOT): path.read_text() for layer in LAYERS
            for path in (ROOT / layer).rglob(pattern)}


class Layers(unittest.TestCase):
    def test_every_folder_of_sim_is_a_layer(self):
        folders = {f"sim/{path.name}" for path in (ROOT / "sim").iterdir() if path.is_dir()}
        self.assertLessEqual(folders, set(LAYERS))

    def test_no_include_points_upward(self):
        includes = [(path, header) for path, text in files("*.[ch]pp").items()
                    for header in re.findall(r'^#include "(.+)"', text, re.MULTILINE)]
        self.assertGreater(len(includes), 500)
        self.assertEqual([each for each in includes if layer_of(each[1]) > layer_of(each[0])], [])

    def test_no_library_links_upward_or_in_a_circle(self):
        lists = files("CMakeLists.txt")
        homes = {name: layer_of(path) for path, text in lists.items()
                 for name in re.findall(r"add_(?:library|executable)\((hashrace\w*)", text)}
        links = {name: set() for name in homes}
        for text in lists.values():
            for user, used in re.findall(r"target_link_libraries\((hashrace\w*)([^)]*)", text):
                links[user] |= set(re.findall(r"hashrace_\w+", used))
        self.assertIn("hashrace_analysis", links["hashrace_run"])
        self.assertEqual([(user, each) for user, used in links.items() for each in used
                          if homes[each] > homes[user]], [])
        graphlib.TopologicalSorter(links).prepare()  # raises CycleError
