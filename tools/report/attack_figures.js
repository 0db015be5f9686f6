// Double spends, the risk of deep forks, and the optimal policy.

/**
 * @typedef {Object} DoubleSpend
 * @property {?number} confirmations_needed
 * @property {Array<{confirmations: number, success?: Estimate, theory: {low: number, high: number},
 *     nakamoto: number}>} curve
 */

/** @typedef {{depth: number, count: number, seconds_between: Estimate}} ForkRisk */

/**
 * @typedef {{truncation: number, share: number, after_own_block: string[],
 *     after_rival_block: string[], during_match: string[]}} Policy
 */

/**
 * @param {Point & {double_spend?: DoubleSpend}} point
 * @param {{double_spend?: {attacker: string, risk: number, head_start: number}}} scenario
 * @return {?Figure}
 */
function doubleSpendFigure({double_spend: found}, {double_spend: settings}) {
  if (!found || !settings) return null;
  const {curve, confirmations_needed: needed} = found;
  /** @param {function(DoubleSpend['curve'][number]): (Estimate|number|null|undefined)} read */
  const along = (read) => curve.map((step) => datum(step.confirmations, read(step)));
  const exact = curve.every(({theory}) => theory.low === theory.high);
  /** @param {Estimate} [success] */
  const trusted = (success) => success && success.high - success.low < 1 ? success : null;
  /** @type {Series[]} */
  const series = [
    {
      label: 'Simulated, 95% interval',
      colour: BLUE,
      marker: 'circle',
      data: along(({success}) => trusted(success))
    },
    {
      label: 'Simulated, too uneven for an interval',
      colour: BLUE,
      marker: 'circle',
      hollow: true,
      data: along(({success}) => trusted(success) ? null : success?.mean)
    },
    {
      label: exact ? 'Exact' : 'With no delay',
      colour: GREEN,
      line: 'solid',
      data: along(({theory}) => theory.low)
    },
    {
      label: 'Upper bound',
      colour: GREEN,
      line: 'dashed',
      data: along(({theory}) => exact || theory.high === 1 ? null : theory.high)
    },
    {
      label: 'Nakamoto’s approximation',
      colour: VERMILION,
      line: 'dashed',
      data: along(({nakamoto}) => nakamoto)
    },
    {
      label: `The risk, ${percentText(settings.risk)}`,
      colour: GREY,
      line: 'dotted',
      data: along(() => settings.risk)
    },
  ];
  return {
    id: 'double-spend',
    title: `The chance that ${shortened(settings.attacker, 40)} reverses a payment`,
    scope: needed === null ? 'No number of confirmations is shown to keep it below the risk' :
                             `Below the risk from ${counted(needed, 'confirmation')}`,
    caption: `The attacker mines in secret, with a head start of ${
        counted(settings.head_start, 'block')}.`,
    x: {name: 'Confirmations', unit: 'blocks', whole: true},
    y: measureAxis('success'),
    series: series.filter(({data}) => data.some(({y}) => y !== null)),
  };
}

/**
 * @param {Point & {chain?: {fork_risk?: {all: ?ForkRisk[], adopted: ?ForkRisk[]}}}} point
 * @return {?Figure}
 */
function forkRiskFigure({chain}) {
  const {all, adopted} = chain?.fork_risk ?? {all: null, adopted: null};
  if (!all) return null;
  const same = JSON.stringify(all) === JSON.stringify(adopted);
  const hours = 1 / 3600;
  /**
   * @param {string} name @param {string} colour @param {string} marker @param {ForkRisk[]}
   *     risks @return {Series[]}
   */
  const seriesOf = (name, colour, marker, risks) =>
      [{
        label: `${name}, 95% interval`,
        colour,
        marker,
        data: risks.slice(0, -1).map(
            ({depth, seconds_between: {mean, low, high}}) =>
                datum(depth, {mean: mean * hours, low: low * hours, high: high * hours}))
      },
       {
         label: 'None seen: at least this',
         colour,
         marker: 'triangle',
         hollow: true,
         data: risks.slice(-1).map(({depth, seconds_between: {low}}) => datum(depth, low * hours))
       },
  ];
  const series = [
    ...seriesOf(same ? 'Forks' : 'All forks', BLUE, 'circle', all),
    ...(adopted && !same ? seriesOf('Adopted by an honest miner', VERMILION, 'rect', adopted) : [])
  ];
  return {
    id: 'fork-risk',
    title: 'Time between forks at least this deep',
    caption: 'Only a fork that an honest miner had adopted can reverse a payment.' +
        (same ? ' Here that is all of them.' : ''),
    x: {name: 'Depth', unit: 'blocks', whole: true, log: all[all.length - 1].depth > 40},
    y: {name: 'Mean time between', unit: 'hours', log: true},
    series: series.filter(({data}) => data.length > 0),
  };
}

/** @type {Object<string, string>} */
const ACTIONS = {
  a: 'adopt',
  o: 'override',
  m: 'match',
  w: 'wait'
};

/** @param {string} title @param {string[]} rows */
function policyGrid(title, rows) {
  /** @param {string} letter */
  const cell = (letter) => letter in ACTIONS ?
      Object.assign(element(`td.${ACTIONS[letter]}`, letter), {title: ACTIONS[letter]}) :
      element('td');
  return element(
      'table', element('caption', title),
      element('tr', element('td'), rows.map((_, rival) => element('th', `${rival}`))),
      rows.map((row, own) => element('tr', element('th', `${own}`), [...row].map(cell))));
}

/** @param {{miners: Array<Miner & {policy?: Policy}>}} point @return {HTMLElement[]} */
function policyCards({miners}) {
  return miners.flatMap(({name, policy}) => policy ? [{name, policy}] : [])
      .slice(0, 4)
      .map(
          ({name, policy}) => element(
              'div.card.policy',
              element('header', element('h3', `The optimal policy of ${shortened(name, 40)}`)),
              element(
                  'p.scope',
                  `With no delay it gets ${percentText(policy.share)} of the accepted blocks`),
              element(
                  'div.grids', policyGrid('After its own block', policy.after_own_block),
                  policyGrid('After a rival’s block', policy.after_rival_block),
                  policyGrid('After its own, during a match', policy.during_match)),
              element(
                  'p.caption',
                  'Rows are the length of its own branch, and columns that of the public one. It adopts (a) the ' +
                      'public branch, overrides (o) it with one block more, matches (m) it, or waits (w). Blank states ' +
                      `never occur. The policy goes on to ${
                          counted(policy.truncation, 'block')}.`)));
}
