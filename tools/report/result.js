// The result that the page embeds. page.html joins all the scripts into one module, in order.

/** @typedef {{mean: number, low: number, high: number}} Estimate A value with its 95% interval. */

/**
 * @typedef {Object} Miner
 * @property {string} name
 * @property {number} transactions
 * @property {number} delay
 * @property {number} hash_share
 * @property {number} [demand]
 * @property {number} [price]
 * @property {Object<string, number>} analytic
 * @property {Object<string, Estimate|number|null>} [simulated]
 */

/**
 * A single result, or one point of a sweep.
 * @typedef {Object} Point
 * @property {Miner[]} miners perhaps only some of them
 * @property {number} miner_count
 * @property {Object<string, number>} analytic
 * @property {string[]} notes
 * @property {Object} page what the program derives for this page; miners have it too
 * @property {Object} [set]
 * @property {Object} [market]
 * @property {Object} [network]
 * @property {Object} [chain]
 * @property {Object} [validation]
 */

/** @typedef {{scenario: Object, validation?: Object, points: Point[], isSweep: boolean}} Result */

/** Integers that a double could round, such as 64-bit seeds, become strings of their digits. */
function parseExactly(json) {
  const stringOrNumber = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
  const quoteLong = (token) => /^\d{16,}$/.test(token) ? `"${token}"` : token;
  return JSON.parse(json.replace(stringOrNumber, quoteLong));
}

/** @param {Miner} miner */
function isSelfish(miner) {
  return miner.strategy !== 'honest';
}

/** @param {string} json @return {Result} */
function readResult(json) {
  const parsed = parseExactly(json);
  const points = parsed.points ?? [parsed];
  const {scenario, validation} = parsed;
  return {scenario, validation, points, isSweep: 'points' in parsed};
}

/** @param {Point} point */
function isAbridged(point) {
  return point.miners.length < point.miner_count;
}
