// A policy, as grids of its actions.

/**
 * @typedef {{kind: 'policy', title: string, scope: string, caption: string,
 *     grids: Object<string, string[]>}} Policy
 */

/** @type {Object<string, string>} */
const ACTIONS = {
  a: 'adopt',
  o: 'override',
  m: 'match',
  w: 'wait'
};

/** @param {[string, string[]]} grid its title and its rows */
function policyGrid([title, rows]) {
  /** @param {string} letter */
  const cell = (letter) => letter in ACTIONS ?
      Object.assign(element(`td.${ACTIONS[letter]}`, letter), {title: ACTIONS[letter]}) :
      element('td');
  return element(
      'table', element('caption', title),
      element('tr', element('td'), rows.map((_, rival) => element('th', `${rival}`))),
      rows.map((row, own) => element('tr', element('th', `${own}`), [...row].map(cell))));
}

/** @param {Policy} policy */
function policyCard({title, scope, grids, caption}) {
  const reached = Object.entries(grids).filter(([, rows]) => /\w/.test(rows.join('')));
  return element(
      'div.card.policy', element('header', element('h3', title)), element('p.scope', scope),
      element('div.grids', reached.map(policyGrid)), element('p.caption', caption));
}
