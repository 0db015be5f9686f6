// The axes of a sweep: their names, units and scales, and the curves that they make.

/**
 * @typedef {Object} SweepAxis
 * @property {string} path
 * @property {Array} values
 * @property {string} name
 * @property {string} brief its name in a legend
 * @property {string} [unit]
 * @property {number} stride how many points lie between its neighbouring values
 */

/** The miner or group whose key a path names, if any. */
function sweptGroup(path, scenario) {
  const groups = Array.isArray(scenario.miners) ? scenario.miners : [];
  const names = groups.map(({name}) => name).filter((name) => path.startsWith(`miners.${name}.`));
  return names.sort((a, b) => b.length - a.length)[0];
}

/** @param {Object} scenario @return {SweepAxis[]} */
function sweepAxes(scenario) {
  const axes = Object.entries(scenario.sweep).map(([path, written]) => {
    // Beside `rest`, hash powers keep their percent signs.
    const isPercentage = (value) => path.endsWith('.hash_power') && /%$/.test(value);
    const values = written.map((value) => isPercentage(value) ? parseFloat(value) : value);
    const {name, brief, unit} = PAGE.axes[path];
    const group = scenario.miners?.length > 1 ? sweptGroup(path, scenario) : undefined;
    return {
      path,
      values,
      name: group === undefined ? name : `${name}: ${group}`,
      brief,
      unit: written.some(isPercentage) ? 'percent' : unit
    };
  });
  const isAmbiguous = (axis) => axes.some(
      (other) => other !== axis && other.brief === axis.brief &&
          (axis.brief || other.values.some((value) => axis.values.includes(value))));
  for (const axis of axes.filter(isAmbiguous)) axis.brief = axis.path.replace(/^miners\./, '');
  let stride = 1;
  for (const axis of [...axes].reverse()) {
    axis.stride = stride;
    stride *= axis.values.length;
  }
  return axes;
}

/** @param {*} value of a swept key */
function settingText(value) {
  if (typeof value === 'number') return numberText(value, Number.isInteger(value) ? 16 : 6);
  return typeof value === 'string' ? value : JSON.stringify(value);
}

/** Such as "delay = 2 s". @param {SweepAxis} axis @param {number} index */
function settingLabel({brief, unit, values}, index) {
  const symbol = typeof values[index] === 'number' && /^(s|bytes|bit\/s)\b/.exec(unit ?? '')?.[0];
  return [brief && `${brief} =`, settingText(values[index]), symbol].filter(Boolean).join(' ');
}

/** @param {SweepAxis[]} axes @param {number} point its index */
function pointLabel(axes, point) {
  const indexOn = ({stride, values}) => Math.floor(point / stride) % values.length;
  return axes.map((axis) => settingLabel(axis, indexOn(axis))).join(', ');
}

/** Whether rising values are spaced more evenly by ratio than by difference. */
function isGeometric(values) {
  if (values.length < 3 || values[0] <= 0 || values.at(-1) < 4 * values[0]) return false;
  const unevenness = (list) => {
    const [least, most] = extent(list.slice(1).map((value, i) => value - list[i]));
    return most / least;
  };
  return unevenness(values.map(Math.log)) < unevenness(values);
}

/**
 * A swept key as a chart's horizontal axis, with its stops from left to right.
 * @param {SweepAxis} axis
 * @return {{x: Axis, stops: Array<{at: number, offset: number}>}}
 */
function horizontalAxis({path, name, unit, values, stride}) {
  const numeric = path !== 'seed' && values.length > 1 && values.every(Number.isFinite);
  const stops = values.map((value, i) => ({at: numeric ? value : i, offset: i * stride}));
  if (!numeric) return {x: {name, unit, categories: values.map(settingText)}, stops};
  stops.sort((a, b) => a.at - b.at);
  const log = isGeometric(stops.map(({at}) => at));
  return {x: {name, unit, log, whole: values.every(Number.isInteger)}, stops};
}

/**
 * Every combination of the axes' values.
 * @param {SweepAxis[]} axes
 * @param {Map<SweepAxis, number>} held the axes that keep to one value
 * @return {Array<{labels: string[], offset: number}>}
 */
function combinations(axes, held) {
  let all = [{labels: [], offset: 0}];
  for (const axis of axes) {
    const indices = held.has(axis) ? [held.get(axis)] : [...axis.values.keys()];
    all = all.flatMap(
        ({labels, offset}) =>
            indices.map((index) => ({
                          labels: held.has(axis) ? labels : [...labels, settingLabel(axis, index)],
                          offset: offset + index * axis.stride,
                        })));
  }
  return all;
}
