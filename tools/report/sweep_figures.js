// A measure over one axis of a sweep. Colours tell curves apart, and line styles tell layers apart.

/**
 * @typedef {Object} Curve
 * @property {string} label
 * @property {string} colour
 * @property {string} marker
 * @property {boolean} twin whether it is the second of two curves with this colour
 * @property {Array<{at: number, subject: (Miner|Point|undefined)}>} stops
 */

/** @param {Layer} layer */
function isPrediction({role}) {
  return role === 'formula' || role === 'refined';
}

/** A layer's value at a stop, where a miner may not exist. @param {Layer} layer */
function valueAt({read}, {subject}) {
  return subject && read(subject);
}

/**
 * @param {string} role a layer's, or `tracked` for estimates that are not joined
 * @param {Curve} curve
 * @param {boolean} joined whether the axis is numeric
 * @return {Style}
 */
function curveStyle(role, {colour, marker, twin}, joined) {
  const line = (kind) => joined ? kind : undefined;
  const styles = {
    simulated: {marker, line: line('solid')},
    tracked: {marker},
    earlier: {marker, line: line('dotted'), hollow: true},
    value: {
      marker,
      line: line(twin ? 'dashed' : 'solid'),
      hollow: twin,
      radius: twin ? 5 :
          joined   ? 2.5 :
                     4
    },
    formula: joined ? {line: 'dashed'} : {marker: 'line'},
    refined: joined ? {line: 'dotted'} : {marker: 'rectRot', hollow: true},
  };
  return {colour, ...styles[role]};
}

/** One series for each curve, or one for them all if a prediction is the same for each. */
function layerSeries(each, role, curves, joined) {
  const nudge = ({earlier: -0.3, refined: 0.3}[role] ?? 0) * Math.min(0.22, 0.7 / curves.length);
  const series = curves.map((curve, index) => {
    const values = curve.stops.map((stop) => valueAt(each, stop));
    return {
      ...curveStyle(role, curve, joined),
      label: [curve.label, each.label].filter(Boolean).join(': '),
      shift: joined ? 0 : sideBySide(index, curves.length) + nudge,
      data: values.map((value, i) => datum(curve.stops[i].at, value)),
      gaps: values.filter((value) => value === null).length,
    };
  });
  const same = ({data}) => data.every(({y}, i) => y === series[0].data[i].y);
  const shared = curves.length === 1 || (joined && series.every(same));
  if (!isPrediction({role}) || !shared) return series;
  const colour = curves.length > 1 ? GREY : role === 'formula' ? VERMILION : GREEN;
  return [{...series[0], label: each.label, colour}];
}

/** Whether a prediction runs through most intervals, so that a line joining them would hide it. */
function isTracked(layers, curves) {
  const simulated = layers.find(({role}) => role === 'simulated');
  if (!simulated) return false;
  const stops = curves.flatMap(({stops}) => stops).filter((stop) => valueAt(simulated, stop));
  const hits = (prediction) => stops.filter((stop) => {
    const {low, high} = valueAt(simulated, stop);
    const predicted = valueAt(prediction, stop);
    return low <= (predicted?.high ?? predicted) && (predicted?.low ?? predicted) <= high;
  });
  return layers.filter(isPrediction).some((each) => hits(each).length >= 0.7 * stops.length);
}

/** Values that span decades over a logarithmic axis get one too. */
function suitsLogScale(x, y, series) {
  const marks = series.flatMap(({data}) => data).filter((mark) => mark.y !== null);
  const [least, most] = extent(marks.flatMap((mark) => [mark.low ?? mark.y, mark.y]));
  return Boolean(x.log) && !y.include && least > 0 && most > 30 * least;
}

/** Whether some curve lies within a line's width of another all the way. */
function hasOverlap(series, log) {
  const levels = series.map(
      ({data}) => data.map(
          ({y}) => y === null ? NaN :
              log             ? Math.log(y) :
                                y));
  const [least, most] = extent(levels.flat().filter(Number.isFinite));
  const together = (a, b) => a.every((y, i) => Math.abs(y - b[i]) <= (most - least) / 200);
  return levels.some((a, i) => levels.slice(0, i).some((b) => together(a, b)));
}

/** The curves' colours, and then what the line styles mean. @param {Series[][]} byLayer */
function sweepLegend(layers, curves, byLayer) {
  const several = curves.length > 1;
  const colours =
      curves.map(({label, colour}, i) => ({...(byLayer[0][i] ?? byLayer[0][0]), colour, label}));
  const styles = layers.map(({label}, i) => ({
                              ...byLayer[i][0],
                              ...(several && {colour: GREY}),
                              label,
                              startsRow: i === 0,
                            }));
  const explained = layers.length > 1 || isMeasured(layers[0]);
  return [...(several ? colours : []), ...(explained ? styles : [])];
}

/**
 * @param {Measure} measure
 * @param {Curve[]} curves
 * @param {Axis} x
 * @param {string} scope
 * @return {?Figure}
 */
function sweepFigure(measure, curves, x, scope) {
  const joined = !x.categories;
  const stops = curves.flatMap((curve) => curve.stops);
  const layers = measure.layers.filter((each) => stops.some((stop) => valueAt(each, stop) != null));
  if (layers.length === 0) return null;
  const formulaAlone = layers.length === 1 && layers[0].role === 'formula';
  const drawnAs = {
    formula: formulaAlone && 'value',
    simulated: isTracked(layers, curves) && 'tracked',
  };
  const byLayer =
      layers.map((each) => layerSeries(each, drawnAs[each.role] || each.role, curves, joined));
  const series = byLayer.flat();
  const log = measure.y.log || suitsLogScale(x, measure.y, series);
  const intervalsHidden = curves[0].stops.length > MOST_INTERVALS && layers.some(isMeasured);
  const remarks = [
    formulaAlone && 'By the paper’s formula',
    curves.length === 1 && curves[0].label,
    scope,
    joined && hasOverlap(byLayer[0], log) && 'Some curves coincide',
  ];
  return {
    ...measure,
    x,
    y: {...measure.y, log},
    series,
    legend: sweepLegend(layers, curves, byLayer),
    scope: remarks.filter(Boolean).join(' · '),
    caption: measure.caption + gapsNote(sumOf(series, ({gaps}) => gaps)) +
        (intervalsHidden ? HIDDEN_INTERVALS_NOTE : ''),
  };
}
