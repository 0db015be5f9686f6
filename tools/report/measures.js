// What can be charted for a miner or for a whole point, with its name, unit and meaning.

/**
 * One way to obtain a measure. `read` gives undefined where the layer does not apply, and null
 * where it applies but nothing was observed.
 * @typedef {Object} Layer
 * @property {string} label
 * @property {'simulated'|'earlier'|'formula'|'refined'|'value'} role
 * @property {function((Miner|Point), Point): (Estimate|number|null|undefined)} read
 */

/** @typedef {{id: string, title: string, y: Axis, caption: string, layers: Layer[]}} Measure */

/** @return {Measure} */
function measure(id, title, y, caption, ...layers) {
  return {id, title, y: {name: title, ...y}, caption, layers};
}

/** @return {Layer} */
function layer(role, label, read) {
  return {role, label, read};
}

/** @param {Layer} layer */
function isMeasured({role}) {
  return role === 'simulated' || role === 'earlier';
}

const SIMULATED = 'Simulated, 95% interval';
const FORMULA = 'Paper’s formula';
const HOURLY = {
  name: 'Revenue',
  unit: 'reward units per hour'
};
const PRICE = {
  unit: 'reward units per unit bought'
};
const DEMAND = {
  unit: 'units of hash power'
};

const simulatedLayer = (key) =>
    layer('simulated', SIMULATED, (of) => (of.simulated ?? of.chain)?.[key]);
const formulaLayer = (key) => layer('formula', FORMULA, (of) => of.analytic[key]);
const bothLayers = (key) => [simulatedLayer(key), formulaLayer(key)];
const valueLayer = (read) => layer('value', 'Calculated', read);
const firstOrderLayer = layer(
    'refined', 'First-order prediction',
    (of, point) => firstOrderApplies(point) ? of.analytic.first_order_stale_rate : undefined);

function errorMeasure(id, key, rate) {
  // A prediction of zero is 100% too low whatever happens, which is not worth a chart.
  const read = (of) => of.analytic[key] > 0 ?
      relativeError(of.analytic[key], (of.simulated ?? of.chain)?.[key]) :
      undefined;
  return measure(
      id, `Formula’s error in the ${rate}`,
      {name: 'Formula ÷ simulated − 1', unit: '%', include: [0]},
      `Above zero, the paper’s formula overstates the ${rate}. ` +
          'An interval that spans zero is consistent with no error.',
      layer('simulated', 'Error, 95% interval', read));
}

/** For miners that are selfish, at least at some point of a sweep. */
const SELFISH_MEASURES = [
  measure(
      'selfish-share', 'Selfish miner’s share', {name: 'Share', unit: '% of accepted blocks'},
      'Withholding raises a miner’s share where it lies above the hash share. The closed form ' +
          'needs one selfish miner with under half the power, no delay and a known γ.',
      simulatedLayer('share'), layer('formula', 'Hash share', (miner) => miner.hash_share),
      layer('refined', 'Eyal and Sirer’s closed form', (miner) => miner.analytic.selfish_share)),
  measure(
      'gamma', 'Ties that favour the selfish miner',
      {name: 'γ', unit: '% of honest blocks in ties', include: [0, 1]},
      'γ as seen: of the honest blocks found during a tie, those that extended the selfish block.',
      simulatedLayer('gamma')),
];

const MINER = {
  winRate: measure(
      'win-rate', 'Win rate', {unit: '% of all blocks found'},
      'A miner’s accepted blocks ÷ blocks found by anyone. The formula is α·e^(−λτ).',
      ...bothLayers('win_rate')),
  staleRate: measure(
      'stale-rate', 'Stale rate', {unit: '% of own blocks'},
      'A miner’s orphaned blocks ÷ the blocks it found. The formula is 1 − e^(−λτ).',
      ...bothLayers('stale_rate'), firstOrderLayer),
  winError: errorMeasure('win-rate-error', 'win_rate', 'win rate'),
  staleError: errorMeasure('stale-rate-error', 'stale_rate', 'stale rate'),
  share: measure(
      'share', 'Share of the chain', {name: 'Share', unit: '% of accepted blocks'},
      'A miner’s accepted blocks ÷ all accepted blocks.', ...bothLayers('share')),
  revenue: measure(
      'revenue', 'Revenue per hour', HOURLY,
      'Rewards and fees over the whole run, before any payment for hash power. The formula ' +
          'assumes honest miners and a fixed difficulty.',
      ...bothLayers('revenue_per_hour')),
  retarget: measure(
      'retarget', 'Revenue before and after the retarget', HOURLY,
      'Until the difficulty first changes, and from then on. The formula assumes honest miners ' +
          'and a fixed difficulty.',
      layer(
          'earlier', 'Before, 95% interval',
          (of) => of.simulated?.revenue_per_hour_before_retarget),
      layer(
          'simulated', 'After, 95% interval',
          (of) => of.simulated?.revenue_per_hour_after_retarget),
      layer(
          'formula', FORMULA,
          (of) => of.simulated?.revenue_per_hour_after_retarget === undefined ?
              undefined :
              of.analytic.revenue_per_hour)),
  price: measure(
      'price', 'Price', PRICE, 'What the provider charges a miner for a unit of hash power.',
      valueLayer((miner) => miner.price)),
  demand: measure(
      'demand', 'Demand', DEMAND, 'The hash power that a miner buys at equilibrium.',
      valueLayer((miner) => miner.demand)),
  utility: measure(
      'utility', 'Utility', {unit: 'reward units'},
      'Reward and fees × win rate, less the payment for hash power.', ...bothLayers('utility')),
};

const OVERALL = {
  profit: measure(
      'profit', 'Provider’s profit', {name: 'Profit', unit: 'reward units'},
      'Σ (price − cost) × demand, at equilibrium.', valueLayer((point) => point.market?.profit),
      layer('refined', 'Best profit', (point) => point.market?.gradient?.best_profit)),
  demand: measure(
      'total-demand', 'Total demand', DEMAND, 'The hash power that all miners buy at equilibrium.',
      valueLayer((point) => point.market?.total_demand)),
  price: measure(
      'mean-price', 'Average price', PRICE, 'The mean over miners, not weighted by demand.',
      valueLayer((point) => point.market?.mean_price)),
  gap: measure(
      'gradient-gap', 'Algorithm 1: gap to the best profit',
      {name: 'Gap', unit: '% of the best profit', include: [0, 1e-4]},
      'How far the gradient method ends below the global solver.',
      valueLayer((point) => point.market?.gradient?.gap)),
  iterations: measure(
      'gradient-iterations', 'Algorithm 1: iterations',
      {name: 'Iterations', whole: true, include: [0]},
      'Steps until the prices converged, or until the limit.',
      valueLayer((point) => point.market?.gradient?.iterations)),
  staleRate: measure(
      'overall-stale-rate', 'Overall stale rate',
      {name: 'Stale rate', unit: '% of all blocks found'},
      'All orphaned blocks ÷ all blocks found. The formula is Σ α·(1 − e^(−λτ)).',
      ...bothLayers('stale_rate'), firstOrderLayer),
  staleError: errorMeasure('overall-stale-rate-error', 'stale_rate', 'overall stale rate'),
  interval: measure(
      'block-interval', 'Time between accepted blocks', {name: 'Mean interval', unit: 's'},
      'Orphans slow the chain, unless a retarget makes up for them.',
      simulatedLayer('block_interval')),
  median: measure(
      'propagation-median', 'Median propagation time', {name: 'Time', unit: 's'},
      'Until a block has reached half of the other nodes.',
      valueLayer((point) => point.network?.propagation.median)),
  p90: measure(
      'propagation-p90', '90th-percentile propagation time', {name: 'Time', unit: 's'},
      'Until a block has reached 90% of the other nodes.',
      valueLayer((point) => point.network?.propagation.p90)),
};

/** The measures of each miner's mining, and of its part in a market. */
const MINING_MEASURES = [
  MINER.winRate, MINER.staleRate, MINER.winError, MINER.staleError, MINER.share, MINER.revenue,
  MINER.retarget
];
const MARKET_MEASURES = [MINER.price, MINER.demand, MINER.utility];
