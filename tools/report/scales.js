// Turns a figure's axis into a Chart.js scale.

/** Powers of ten, with 2 and 5 between them on a short axis. */
function logTicks(least, most) {
  const decades = Math.log10(most / least);
  const stride = Math.ceil(decades / 8);
  const ticks = [];
  for (let power = magnitude(least); power <= magnitude(most); ++power) {
    if (power % stride !== 0) continue;
    for (const lead of decades <= 3 ? [1, 2, 5] : [1]) ticks.push(Number(`${lead}e${power}`));
  }
  return ticks.filter((value) => value >= least && value <= most);
}

/** At most eight multiples of a round step. */
function roundTicks(least, most, whole) {
  const rough = Math.max((most - least) / 7.5, whole ? 1 : 0);
  const step =
      [1, 2, 5, 10].map((lead) => lead * 10 ** magnitude(rough)).find((size) => size >= rough);
  const first = Math.ceil(least / step);
  return Array.from(
      {length: Math.floor(most / step) - first + 1}, (_, i) => ({value: (first + i) * step}));
}

/** As short as it can be while ticks stay distinct. */
function tickText(value, ticks) {
  const largest = Math.max(...ticks.map((tick) => Math.abs(tick.value)));
  const suffixes = [[1e9, 'G'], [1e6, 'M'], [1e3, 'k']];
  const suffix = largest >= 1e6 && largest < 1e12 && suffixes.find(([of]) => Math.abs(value) >= of);
  return suffix ? numberText(value / suffix[0], 10) + suffix[1] : numberText(value, 10);
}

/** Labels are broken between words if all then fit side by side, and are otherwise slanted. */
function categoryLabels(categories, width) {
  const length = Math.max(2, Math.floor((width - 90) / categories.length / 8));
  const line = new RegExp(`\\S(.{0,${length - 2}}\\S)?(?=\\s|$)|\\S+`, 'g');
  const broken = categories.map((label) => label.match(line) ?? []);
  const fits = (lines) => lines.length <= 3 && lines.every((text) => text.length <= length);
  return broken.every(fits) ? broken : categories.map((label) => ` ${shortened(label, 20)} `);
}

function categoryScale({categories}, horizontal) {
  return {
    min: -0.5,
    max: categories.length - 0.5,
    afterBuildTicks: (scale) => scale.ticks = categories.map((_, value) => ({value})),
    afterTickToLabelConversion: ({chart, ticks}) =>
        categoryLabels(categories, chart.width)
            .forEach((label, index) => ticks[index].label = label),
    grid: {display: false},
    ticks: {autoSkip: categories.length > 20, maxRotation: horizontal ? 60 : 0},
  };
}

function logScale(values) {
  const [least, most] = extent(values.filter((value) => value > 0));
  const margin = Math.max(1.05, (most / least) ** 0.03);
  const [min, max] = least <= most ? [least / margin, most * margin] : [0.1, 10];
  const ticks = logTicks(min, max);
  const shown = ticks.length >= 3 ? ticks : roundTicks(min, max).map(({value}) => value);
  return {
    type: 'logarithmic',
    min,
    max,
    afterBuildTicks: (scale) => scale.ticks = shown.map((value) => ({value})),
  };
}

/** A constant stays flat: its rounding errors are not magnified into a curve. */
function linearExtent(values) {
  const [least, most] = extent(values);
  const size = Math.max(Math.abs(least), Math.abs(most));
  if (most - least > 1e-7 * size) return [least, most];
  return size === 0 ? [0, 1] : [least - size / 10, most + size / 10];
}

/**
 * @param {Axis} axis
 * @param {number[]} values all that must fit, as displayed
 * @param {boolean} horizontal
 */
function scaleOptions(axis, values, horizontal) {
  const displayed = (list) => list.map((value) => value * displayScale(axis));
  const all = values.concat(displayed(axis.include ?? []));
  const title = axisTitle(axis) + (axis.log ? ', log scale' : '');
  const wraps = axis.unit && title.length > (horizontal ? 42 : 36);
  const options = {
    type: 'linear',
    title: {
      display: true,
      text: wraps ? [shortened(axis.name, 44), title.slice(axis.name.length + 1)] :
                    shortened(title, 48),
      color: INK,
    },
    grid: {color: ({tick}) => tick?.value === 0 && !horizontal ? '#9aa5b1' : '#e9edf1'},
    ticks: {
      maxRotation: 0,
      maxTicksLimit: axis.log ? 12 : 8,
      autoSkipPadding: 10,
      includeBounds: false,
      precision: axis.whole ? 0 : undefined,
      callback: (value, _, ticks) => tickText(value, ticks),
    },
  };
  if (axis.categories) return {...options, ...categoryScale(axis, horizontal)};
  if (axis.log) return {...options, ...logScale(all)};
  const [least, most] = linearExtent(all);
  if (!horizontal) return {...options, suggestedMin: least, suggestedMax: most};
  const margin = (most - least) * 0.03;
  const [min, max] = axis.range ?? [least === 0 ? 0 : least - margin, most + margin];
  const ticks = roundTicks(min, max, axis.whole);
  return {...options, min, max, afterBuildTicks: (scale) => scale.ticks = ticks};
}
