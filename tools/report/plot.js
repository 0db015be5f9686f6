// Draws a figure on a canvas with Chart.js.

Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
Chart.defaults.color = GREY;

/** @param {Style} style */
function fillOf({colour, area, hollow}) {
  if (area === 'band') return `${colour}24`;
  return hollow ? '#fff' : colour;
}

/** A series' data as displayed. A logarithmic axis has no place for zero. */
function displayedData(series, figure) {
  const [across, up] = [displayScale(figure.x), displayScale(figure.y)];
  return series.data.map((source) => {
    const absent = source.y === null || (figure.y.log && source.y <= 0);
    const mark = {...source, x: source.x * across + (series.shift ?? 0), source};
    mark.y = absent ? null : source.y * up;
    if (source.low !== undefined) [mark.low, mark.high] = [source.low * up, source.high * up];
    return mark;
  });
}

/** @param {Series} series */
function markerRadius({marker, line, hollow, data, radius}, chart) {
  if (!marker) return 0;
  if (marker === 'line') return Math.min(radius ?? 14, chart.width / data.length / 4);
  if (data.length > MOST_INTERVALS) return line ? 0 : 1.5;
  // Where two curves coincide, the hollow marks show around the filled ones.
  return (radius ?? (data.length > 40 ? 2 : line ? 3.5 : 4.5)) + (hollow && line ? 2 : 0);
}

/** @param {Series} series @param {Figure} figure */
function datasetOf(series, figure) {
  const common = {
    label: series.label,
    data: displayedData(series, figure),
    borderColor: series.colour,
    backgroundColor: fillOf(series),
  };
  if (series.area === 'bar') return {...common, type: 'bar', maxBarThickness: 56, order: 2};
  const crowded = series.data.length > 40;
  const swarm = series.data.length > 2000;
  return {
    ...common,
    // Lower orders are drawn later: marks go over predictions, unless they would bury them.
    order: series.area ? 2 : Number(Boolean(series.marker && series.marker !== 'line') === crowded),
    clip: 8,
    fill: series.area === 'band' && 'start',
    showLine: Boolean(series.line || series.area),
    borderWidth: series.area ? 0 :
        series.marker        ? 1.5 :
                               2,
    borderDash: DASHES[series.line] ?? [],
    borderJoinStyle: 'round',
    pointStyle: series.marker,
    ...(swarm && {pointBackgroundColor: `${series.colour}55`, pointBorderColor: 'transparent'}),
    pointRadius: ({chart}) => markerRadius(series, chart),
    pointHoverRadius: ({chart}) => markerRadius(series, chart) + 2,
    pointBorderWidth: series.marker === 'line' ? 2.5 :
        crowded                                ? 0.5 :
                                                 1.5,
  };
}

/** A value with its unit. @param {Axis} axis */
function readingText(axis, value) {
  return axis.categories?.[value] ??
      `${numberText(value * displayScale(axis), 6)} ${axis.unit ?? ''}`.trim();
}

/** @param {Figure} figure */
function tooltipOptions({x, y}) {
  const title = ([{raw: {source}}]) => shortened(source.name ?? readingText(x, source.x), 44);
  const label = ({dataset, raw: {source}}) => {
    const name = shortened(dataset.label, 44);
    if (source.low === undefined) return [name, readingText(y, source.y)];
    const {mean, interval} = estimateText({...source, mean: source.y}, displayScale(y));
    return [name, `${mean} (${interval}) ${y.unit ?? ''}`];
  };
  return {filter: (_, index) => index < 4, callbacks: {title, label}};
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Figure} figure
 * @param {{options?: Object, plugins?: Object}} [extra] further options of Chart.js
 */
function plot(canvas, figure, extra = {}) {
  const datasets = figure.series.map((series) => datasetOf(series, figure));
  const marks = datasets.flatMap(({data}) => data);
  const heights = datasets.flatMap(({data}) => data.flatMap(({y, low = y, high = y}) => {
    if (y === null) return [];
    return data.length > MOST_INTERVALS ? [y] : [y, low, high];
  }));
  return new Chart(canvas, {
    type: 'line',
    data: {datasets},
    plugins: [marksPlugin(figure), legendPlugin(figure)],
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: {mode: 'nearest', intersect: false},
      layout: {
        autoPadding: false,
        padding: ({chart}) =>
            ({top: 8, right: 14, left: 4, bottom: legendLayout(chart, figure).height + 2}),
      },
      scales: {
        x: {...scaleOptions(figure.x, marks.map(({x}) => x), true), offset: false},
        y: scaleOptions(figure.y, heights, false),
      },
      plugins: {legend: {display: false}, tooltip: tooltipOptions(figure), ...extra.plugins},
      ...extra.options,
    },
  });
}
