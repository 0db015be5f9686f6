// What can be charted for a miner or for a whole point, as the program declares it.

/**
 * One way to obtain a measure. `read` gives undefined where the layer does not apply, and null
 * where it applies but nothing was observed.
 * @typedef {Object} Layer
 * @property {string} label
 * @property {'simulated'|'earlier'|'formula'|'refined'|'value'} role
 * @property {string} path in a miner or a point, with dots
 * @property {function((Miner|Point)): (Estimate|number|null|undefined)} read
 */

/**
 * @typedef {Object} Measure
 * @property {string} id
 * @property {string} title
 * @property {Axis} y
 * @property {string} caption
 * @property {Layer[]} layers
 * @property {boolean} perMiner
 * @property {'mining'|'strategy'|'market'|'chain'|'attack'} section
 * @property {'hash_share'|'delay'} rankedBy
 * @property {boolean} tabled has columns in the table of miners or of points
 * @property {boolean} tile joins the headline numbers
 * @property {boolean} [noisy] shows only noise in a crowd
 * @property {string} [needs] a path without which no layer applies
 */

/**
 * `axes` has the labels of each swept path.
 * @type {{charts: Measure[], significance: number,
 *     theory: {title: string, whyNone: string, formulaError: string, approximate: boolean},
 *     axes: Object<string, {name: string, brief: string, unit?: string}>}}
 */
const PAGE = JSON.parse(document.getElementById('page').textContent);

for (const {layers, needs} of PAGE.charts) {
  const at = (of, path) => path.split('.').reduce((object, key) => object?.[key], of);
  for (const layer of layers) {
    // A null formula does not apply, where a null estimate was not observed.
    const absent = (of) => (needs && at(of, needs) === undefined) ||
        (layer.role === 'formula' && at(of, layer.path) === null);
    layer.read = (of) => absent(of) ? undefined : at(of, layer.path);
  }
}

/** @param {string} id */
function measureOf(id) {
  return PAGE.charts.find((each) => each.id === id);
}

/** @param {string} section */
function minerMeasures(section) {
  return PAGE.charts.filter((each) => each.perMiner && each.section === section);
}

/** @param {string} section */
function pointMeasures(section) {
  return PAGE.charts.filter((each) => !each.perMiner && each.section === section);
}

/** @param {Layer} layer */
function isMeasured({role}) {
  return role === 'simulated' || role === 'earlier';
}
