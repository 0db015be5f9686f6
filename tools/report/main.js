// Builds the page.

const page = JSON.parse(document.getElementById('page').textContent);
document.title = page.title;

document.getElementById('report').replaceChildren(element(
    'div', pageParts(page),
    scenarioSection(parseExactly(document.getElementById('resolved').textContent))));
