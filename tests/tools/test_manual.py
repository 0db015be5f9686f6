"""The manual's opening examples print what it shows, and its links lead somewhere.

With HASHRACE_UPDATE_MANUAL=1, each example's output is written into its page instead of compared.
"""

import os
import re
import shlex
import unittest
from pathlib import Path

from program import ROOT, ProgramTest, hashrace

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Every other page is a reference page, and must open with an example.
WITHOUT_OPENING = {"architecture", "changelog", "glossary", "install", "python", "studies",
                   "tutorial"}
UPDATE = os.environ.get("HASHRACE_UPDATE_MANUAL") == "1"

FLAGS = re.DOTALL | re.MULTILINE
# A fenced block, with the name of a file if the sentence before it ends in one.
BLOCK = re.compile(r"(?:`(?P<file>\S+)`:\n\n)?^```(?P<kind>\w+)\n(?P<text>.*?)^```$", FLAGS)
FIRST_SECTION = re.compile(r"^## (?P<heading>[^\n]*)\n(?P<body>.*?)(?=^## |\Z)", FLAGS)


def read(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    """The page without its fenced blocks, in which a # or a bracket is not Markdown."""
    return re.sub(r"^```.*?^```$", "", read(page), flags=FLAGS)


def anchors(page):
    """The anchors that GitHub gives to the page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """The targets of the page's links and images, apart from those on the web."""
    targets = re.findall(r"\]\(([^)]*)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
    return [target for target in targets if "://" not in target]


class Openings(ProgramTest):
    maxDiff = None

    def test_each_reference_page_opens_with_an_example_that_prints_what_is_shown(self):
        for page in PAGES:
            if page.stem not in WITHOUT_OPENING:
                with self.subTest(page=page.name):
                    self.check_opening(page)

    def test_the_readmes_second_example_is_that_of_the_real_chain(self):
        page = read(ROOT / "docs/real-chain.md")
        readme = read(PAGES[0])
        table, scenario, command = list(BLOCK.finditer(readme))[3:6]
        for block in (table, scenario):
            self.assertIn(block[0], page)
        self.assertIn(command["text"].removeprefix("build/"), page)
        after = " ".join(readme[scenario.end():].split("\n## ")[0].split())
        figures = re.findall(r"-?[\d.]+ (?:s )?\[[-\d., ]+\]", after)
        self.assertEqual(len(figures), 2)
        for figure in figures:
            self.assertIn(figure, " ".join(page.split()))

    def check_opening(self, page):
        text = read(page)
        section = FIRST_SECTION.search(text)
        self.assertTrue(section and section["heading"].endswith("?"),
                        "the first section's heading must be a question")
        blocks = list(BLOCK.finditer(text, *section.span("body")))
        self.assertRegex(" ".join(block["kind"] for block in blocks), r"^(csv )*yaml sh text$",
                         "the first section must have a scenario, a command and its output")
        *files, command, output = blocks
        self.assertTrue(text[output.end():section.end()].strip(), "say what the output means")

        done = self.run_example(self.folder / page.stem, files, command["text"])
        printed = done.stdout
        self.assertEqual("warning:" in done.stderr, "a warning" in section["body"],
                         "a page explains a warning if, and only if, its example prints one")
        if UPDATE:
            start, end = output.span("text")
            page.write_text(text[:start] + printed + text[end:], encoding="utf-8")
        else:
            self.assertEqual(output["text"], printed, "HASHRACE_UPDATE_MANUAL=1 rewrites the page")

    def run_example(self, folder, files, command):
        folder.mkdir()
        for block in files:
            self.assertTrue(block["file"], "the sentence before a file must end in its name")
            (folder / block["file"]).write_text(block["text"], encoding="utf-8")
        program, *arguments = shlex.split(command.replace("\\\n", ""))
        self.assertEqual(Path(program).name, "hashrace")
        return hashrace(*arguments, "--threads", 1, cwd=folder)


class Links(unittest.TestCase):
    def test_each_link_leads_to_a_file_and_a_heading(self):
        for page in PAGES:
            for link in links(page):
                with self.subTest(page=page.name, link=link):
                    name, _, anchor = link.partition("#")
                    target = page.parent / name if name else page
                    self.assertTrue(target.exists(), "no such file")
                    if anchor:
                        self.assertIn(anchor, anchors(target))

    def test_the_readme_lists_every_page(self):
        readme, *manual = PAGES
        listed = {ROOT / link.partition("#")[0] for link in links(readme)}
        self.assertEqual([page.name for page in manual if page not in listed], [])
