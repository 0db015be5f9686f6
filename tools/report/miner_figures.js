// Figures that compare the miners of one point: by name when they are few, by rank when many.

const MOST_NAMED_MINERS = 16;

/** @param {Layer} layer @param {boolean} named @return {Style} */
function layerStyle({role}, named) {
  const prediction = (colour, line) => named ? {colour, marker: 'line'} : {colour, line};
  return {
    simulated: {colour: BLUE, marker: 'circle'},
    earlier: {colour: GREEN, marker: 'rect', hollow: true},
    value: named ? {colour: BLUE, area: 'bar'} : {colour: BLUE, marker: 'circle'},
    formula: prediction(VERMILION, 'solid'),
    refined: named ? {colour: GREEN, marker: 'rectRot', hollow: true} : prediction(GREEN, 'dashed'),
  }[role];
}

/**
 * A measure for each of `subjects`, which are miners or look like them.
 * @param {Measure} measure
 * @param {Miner[]} subjects
 * @param {Axis} x with the subjects' names as categories, or else their ranks
 * @return {?Figure}
 */
function comparisonFigure(measure, subjects, x) {
  const named = Boolean(x.categories);
  const valuesOf = ({read}) => subjects.map((subject) => read(subject));
  const layers = measure.layers.filter((each) => valuesOf(each).some((value) => value != null));
  if (layers.length === 0) return null;
  const alone = layers.length === 1 && !isMeasured(layers[0]);
  const styles = layers.map((each) => layerStyle(alone ? {role: 'value'} : each, named));
  const dots = styles.filter(({marker}) => named && marker && marker !== 'line');
  const intervalsHidden = subjects.length > MOST_INTERVALS && layers.some(isMeasured);
  const series = layers.map(
      (each, index) => ({
        ...styles[index],
        label: intervalsHidden ? each.label.replace(', 95% interval', '') : each.label,
        shift: dots.includes(styles[index]) ? sideBySide(dots.indexOf(styles[index]), dots.length) :
                                              0,
        data: valuesOf(each).map(
            (value, i) =>
                named ? datum(i, value) : {...datum(i + 1, value), name: subjects[i].name}),
      }));
  const gaps = measure.layers.flatMap(valuesOf).filter((value) => value === null).length;
  const fromZero = series.some(({area}) => area);
  return {
    ...measure,
    x,
    y: fromZero ? {...measure.y, include: [0]} : measure.y,
    series,
    scope: alone && layers[0].role === 'formula' ? 'By the paper’s formula' : undefined,
    caption: measure.caption + gapsNote(gaps) + (intervalsHidden ? HIDDEN_INTERVALS_NOTE : ''),
  };
}

/** @param {Measure} measure @param {Point} point @return {?Figure} */
function minerFigure(measure, point, miners = point.miners) {
  if (miners.length <= MOST_NAMED_MINERS) {
    const categories = miners.map(({name}) => name);
    return comparisonFigure(measure, miners, {name: 'Miner', categories});
  }
  // Ranking by a simulated value would sort its noise into a trend.
  const key = measure.rankedBy;
  const ranked = [...miners].sort((a, b) => a[key] - b[key]);
  const x = {
    name: `Miners by rising ${key.replace('_', ' ')}`,
    unit: 'rank',
    whole: true,
    range: [0, miners.length + 1],
  };
  return withAbridgement(comparisonFigure(measure, ranked, x), point);
}

/** @param {?Figure} figure @param {Point} point */
function withAbridgement(figure, point) {
  if (!figure || !isAbridged(point)) return figure;
  const listed =
      `The ${fixed(point.miners.length, 0)} largest of ${counted(point.miner_count, 'miner')}`;
  return {...figure, scope: [figure.scope, listed].filter(Boolean).join(' · ')};
}

/** @param {Point} point @return {?Figure} */
function pooledStaleFigure({page: {pools}}) {
  if (!pools) return null;
  const pooled = {
    ...measureOf('stale-rate'),
    id: 'pooled-stale-rate',
    title: 'Stale rate by tenths of the miners',
    caption: 'All miners with hash power, in order of delay and pooled into ten groups.',
  };
  const categories = pools.map(({delay}) => numberText(delay, 3));
  return comparisonFigure(pooled, pools, {name: 'Mean delay of the group', unit: 's', categories});
}
