// Figures that compare the miners of one point: by name when they are few, by rank when many.

const MOST_NAMED_MINERS = 16;
const POOLED_GROUPS = 10;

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
 * @param {Point} point
 * @param {Miner[]} subjects
 * @param {Axis} x with the subjects' names as categories, or else their ranks
 * @return {?Figure}
 */
function comparisonFigure(measure, point, subjects, x) {
  const named = Boolean(x.categories);
  const valuesOf = ({read}) => subjects.map((subject) => read(subject, point));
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
    return comparisonFigure(measure, point, miners, {name: 'Miner', categories});
  }
  // Ranking by a simulated value would sort its noise into a trend.
  const byDelay = measure === MINER.staleRate || measure === MINER.staleError;
  const key = byDelay ? 'delay' : 'hash_share';
  const ranked = [...miners].sort((a, b) => a[key] - b[key]);
  const x = {
    name: `Miners by rising ${byDelay ? 'delay' : 'hash share'}`,
    unit: 'rank',
    whole: true,
    range: [0, miners.length + 1],
  };
  return withAbridgement(comparisonFigure(measure, point, ranked, x), point);
}

/** @param {?Figure} figure @param {Point} point */
function withAbridgement(figure, point) {
  if (!figure || !isAbridged(point)) return figure;
  const listed =
      `The ${fixed(point.miners.length, 0)} largest of ${counted(point.miner_count, 'miner')}`;
  return {...figure, scope: [figure.scope, listed].filter(Boolean).join(' · ')};
}

/** Several miners as one, for their stale rate. @param {Miner[]} miners */
function pooledMiners(miners) {
  const power = sumOf(miners, (miner) => miner.hash_share);
  const weighted = (read) => sumOf(miners, (miner) => miner.hash_share * read(miner)) / power;
  const found = sumOf(miners, ({simulated}) => simulated.found);
  const won = sumOf(miners, ({simulated}) => simulated.won);
  return {
    analytic: {
      stale_rate: weighted(({analytic}) => analytic.stale_rate),
      first_order_stale_rate: weighted(({analytic}) => analytic.first_order_stale_rate),
    },
    simulated: {stale_rate: proportion(found - won, found)},
  };
}

/**
 * In a crowd each miner loses too few blocks to measure, so miners of like delay are pooled.
 * @param {Point} point
 * @return {?Figure}
 */
function pooledStaleFigure(point) {
  const active = point.miners.filter((miner) => miner.hash_share > 0);
  if (!point.chain || active.length <= MOST_NAMED_MINERS) return null;
  const ranked = active.sort((a, b) => a.delay - b.delay);
  const edge = (group) => Math.round(group * ranked.length / POOLED_GROUPS);
  const groups = Array.from({length: POOLED_GROUPS}, (_, i) => ranked.slice(edge(i), edge(i + 1)));
  const pooled = {
    ...MINER.staleRate,
    id: 'pooled-stale-rate',
    title: 'Stale rate by tenths of the miners',
    caption: 'Miners with hash power, in order of delay and pooled into ten groups. The ' +
        'intervals are Wilson’s, which treat blocks as independent.',
  };
  const meanDelay = (group) => sumOf(group, ({delay}) => delay) / group.length;
  const x = {
    name: 'Mean delay of the group',
    unit: 's',
    categories: groups.map((group) => numberText(meanDelay(group), 3)),
  };
  return withAbridgement(comparisonFigure(pooled, point, groups.map(pooledMiners), x), point);
}
