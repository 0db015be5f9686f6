// Parts of the page that are folded under a title, and what unfolds them.

/**
 * @param {string} id
 * @param {HTMLElement|string} title
 * @param {Children} content
 */
function fold(id, title, content) {
  const details = Object.assign(document.createElement('details'), {id});
  details.append(element('summary', title), element('div', content));
  details.open = choices.unfolded[id] ?? false;
  details.ontoggle = () => {
    choices.unfolded[id] = details.open;
    keepChoices();
    drawCharts();
  };
  return details;
}

/** @param {string} hash such as `#verdict` */
function unfold(hash) {
  const target = document.getElementById(hash.slice(1));
  if (target instanceof HTMLDetailsElement) target.open = true;
  drawCharts();
  target?.scrollIntoView();
}

/** @param {Array<{id: string, title: string}>} parts */
function contents(parts) {
  const links = parts.map(({id, title}) => {
    const href = `#${id}`;
    return element('li', Object.assign(element('a', title), {href, onclick: () => unfold(href)}));
  });
  return Object.assign(
      element('nav', element('ul', element('li', 'Contents:'), links)), {ariaLabel: 'Contents'});
}

function unfoldUntilPrinted() {
  const folded = [...document.querySelectorAll('details')].filter(({open}) => !open);
  for (const details of folded) details.open = true;
  drawCharts();
  addEventListener('afterprint', () => {
    for (const details of folded) details.open = false;
  }, {once: true});
}
