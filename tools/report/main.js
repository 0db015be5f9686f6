// Builds the page.

const page = JSON.parse(document.getElementById('page').textContent);
document.title = page.title;

const resolved = parseExactly(document.getElementById('resolved').textContent);
document.getElementById('report').replaceChildren(...pageParts(page, scenarioCard(resolved)));
drawCharts();

if (!history.state) unfold(location.hash);
addEventListener('hashchange', () => {
  // Each link in the contents starts a new entry in the history.
  keepChoices();
  unfold(location.hash);
});
addEventListener('beforeprint', unfoldUntilPrinted);
