// The few statistics that the page derives itself; all other intervals come from the result.

const Z_95 = 1.959963984540054;

/** @param {Array} items @param {function(*): number} read */
function sumOf(items, read) {
  return items.reduce((sum, item) => sum + read(item), 0);
}

/** The least and the greatest, for lists too long to spread into arguments. */
function extent(values) {
  return values.reduce(
      ([least, most], value) => [Math.min(least, value), Math.max(most, value)],
      [Infinity, -Infinity]);
}

/** The distance from `p` within which 95% of proportions of `trials` independent trials fall. */
function expectedError(p, trials) {
  const rare = Math.min(p, 1 - p);
  const mean = rare * trials;
  if (mean > 200) return Z_95 * Math.sqrt(p * (1 - p) / trials);
  // Events are few, so the binomial distribution is summed outwards from its mean.
  const outcomes = [];
  let chance = Math.exp(trials * Math.log1p(-rare));
  for (let events = 0; events <= Math.min(trials, 2 * mean + 20); ++events) {
    outcomes.push({distance: Math.abs(events - mean), chance});
    chance *= (trials - events) / (events + 1) * rare / (1 - rare);
  }
  outcomes.sort((a, b) => a.distance - b.distance);
  let covered = 0;
  return outcomes.find((outcome) => (covered += outcome.chance) >= 0.95).distance / trials;
}

/** Wilson's score interval. @return {?Estimate} */
function proportion(events, trials) {
  if (trials === 0) return null;
  const square = Z_95 ** 2;
  const centre = (events + square / 2) / (trials + square);
  const half = Z_95 * Math.sqrt(events * (1 - events / trials) + square / 4) / (trials + square);
  return {
    mean: events / trials,
    low: events === 0 ? 0 : centre - half,
    high: events === trials ? 1 : centre + half,
  };
}

/**
 * Predicted ÷ simulated − 1, which has no bound unless the simulated rate is known to be positive.
 * @param {number} predicted
 * @param {?Estimate|undefined} simulated
 * @return {?Estimate|undefined}
 */
function relativeError(predicted, simulated) {
  if (simulated === undefined) return undefined;
  if (!(simulated?.low > 0)) return null;
  const {mean, low, high} = simulated;
  return {mean: predicted / mean - 1, low: predicted / high - 1, high: predicted / low - 1};
}
