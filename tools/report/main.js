// Builds the page.

const result = readResult(document.getElementById('result').textContent);
document.title = result.scenario.name ?? 'Sweep';

const report = document.getElementById('report');
report.replaceChildren(element(
    'div', titleBlock(result), verdictBoxes(result.validation), notesBlock(result),
    result.isSweep ? sweepSections(result) :
                     [headlineNumbers(result.points[0]), singleSections(result)],
    scenarioSection(result.scenario)));
