// The sections of the page for a sweep, and the selectors that choose what they show.

/** Curves on one chart: to begin with, with several miners, and at the reader's request. */
const MOST_CURVES = {
  initial: 12,
  miners: 7,
  chosen: 24
};

/**
 * @typedef {Object} SweepView
 * @property {Point[]} points
 * @property {SweepAxis[]} axes
 * @property {SweepAxis} across the horizontal axis
 * @property {Map<SweepAxis, number>} held the axes that keep to one value
 * @property {string[]} miners the names of all
 * @property {string} [miner] the reader's choice; '' is all of them
 */

/** @param {SweepView} view */
function otherAxes({axes, across}) {
  return axes.filter((axis) => axis !== across);
}

/** @param {SweepView} view */
function curveCount(view) {
  return otherAxes(view).reduce((n, axis) => n * (view.held.has(axis) ? 1 : axis.values.length), 1);
}

/** Holds axes at their first value, from the last, until at most `most` curves remain. */
function limitCurves(view, most, spared) {
  for (const axis of otherAxes(view).reverse()) {
    const free = axis !== spared && !view.held.has(axis);
    if (free && (curveCount(view) > most || axis.values.length > most)) view.held.set(axis, 0);
  }
}

/** @param {SweepView} view @param {function()} refresh */
function axisSelectors(view, refresh) {
  if (view.axes.length < 2) return null;
  const turn = (index) => {
    Object.assign(view, {across: view.axes[index], held: new Map(), miner: undefined});
    limitCurves(view, MOST_CURVES.initial);
    refresh();
  };
  const valueSelector = (axis) => {
    const every = axis.values.length <= MOST_CURVES.chosen ? ['A curve for each'] : [];
    const chosen = view.held.has(axis) ? view.held.get(axis) + every.length : 0;
    return selector(
        axisTitle(axis), [...every, ...axis.values.map(settingText)], chosen, (index) => {
          view.held.delete(axis);
          if (index >= every.length) view.held.set(axis, index - every.length);
          limitCurves(view, MOST_CURVES.chosen, axis);
          refresh();
        });
  };
  return element(
      'div.controls',
      selector(
          'Horizontal axis', view.axes.map(({name}) => name), view.axes.indexOf(view.across), turn),
      otherAxes(view).map(valueSelector));
}

/**
 * Curves that differ only in a last axis of two values, such as the pricing, share a colour.
 * @param {boolean} paired
 * @return {Curve[]}
 */
function colouredCurves(curves, paired) {
  const size = paired ? 2 : 1;
  return curves.map((curve, index) => {
    const colour = curveColour(Math.floor(index / size), curves.length / size);
    const marker = MARKERS[index % (paired ? 2 : MARKERS.length)];
    return {...curve, colour, marker, twin: index % size === 1};
  });
}

/**
 * Figures of whole points, or of the named miners.
 * @param {SweepView} view
 * @param {Measure[]} measures
 * @param {string[]} [miners]
 */
function viewFigures(view, measures, miners) {
  const {x, stops} = horizontalAxis(view.across);
  const curveOf = (name, {labels, offset}) => ({
    label: [...(miners?.length > 1 ? [name] : []), ...labels].join(', '),
    stops: stops.map((stop) => {
      const point = view.points[offset + stop.offset];
      const subject = miners ? point.miners.find((miner) => miner.name === name) : point;
      return {at: stop.at, subject};
    }),
  });
  const settings = combinations(otherAxes(view), view.held);
  const curves = (miners ?? ['']).flatMap((name) => settings.map((each) => curveOf(name, each)));
  const last = otherAxes(view).findLast((axis) => !view.held.has(axis) && axis.values.length > 1);
  const styled = colouredCurves(curves, last?.values.length === 2 && curves.length > 2);
  const scope = [
    ...(miners?.length === 1 ? [`Miner: ${miners[0]}`] : []),
    ...[...view.held].map(([axis, index]) => settingLabel(axis, index)),
  ].join(' · ');
  return measures.map((each) => sweepFigure(each, styled, x, scope));
}

/** @param {SweepView} view @param {string} swept the miner to start on */
function minerCharts(view, swept, refresh) {
  const together = view.miners.length * curveCount(view);
  const every = view.miners.length > 1 && together <= MOST_CURVES.chosen ? ['All miners'] : [];
  const wantsAll = view.miner === undefined ? together <= MOST_CURVES.miners : view.miner === '';
  const all = wantsAll && every.length > 0;
  const shown = all ? view.miners : [view.miner || swept];
  const choose = (index) => {
    view.miner = view.miners[index - every.length] ?? '';
    refresh();
  };
  const chosen = all ? 0 : view.miners.indexOf(shown[0]) + every.length;
  const market = view.points.some((point) => point.market) ? minerMeasures('market') : [];
  return [
    element('div.controls', selector('Miner', [...every, ...view.miners], chosen, choose)),
    cards(viewFigures(view, [...market, ...minerMeasures('mining')], shown)),
  ];
}

/** The first miner of the first group that has a swept key, or else the first of all. */
function sweptMiner({axes, miners}, scenario) {
  const group = axes.map(({path}) => sweptGroup(path, scenario)).find(Boolean);
  return [group, `${group}-1`].find((name) => miners.includes(name)) ?? miners[0];
}

/** @param {SweepView} view @param {Object} scenario */
function curveSections(view, scenario, refresh) {
  const overall = (name) => cards(viewFigures(view, pointMeasures(name)));
  const selfish = minerNames(view.points, isSelfish)
                      .slice(0, Math.max(1, Math.floor(MOST_CURVES.initial / curveCount(view))));
  const byMiner = section(
      'Each miner', liveRegion((again) => minerCharts(view, sweptMiner(view, scenario), again)));
  const market = section('Market', overall('market'));
  return [
    axisSelectors(view, refresh),
    section('Double spend', overall('attack')),
    selfish.length > 0 &&
        section('Withholding', cards(viewFigures(view, minerMeasures('strategy'), selfish))),
    market,
    byMiner,
    section('Chain and network', overall('chain')),
  ];
}

/** @param {Point[]} points @param {function(Miner): boolean} wanted */
function minerNames(points, wanted = () => true) {
  return [...new Set(points.flatMap(({miners}) => miners.filter(wanted).map(({name}) => name)))];
}

/** What has no curve over an axis is shown for one point at a time. */
function pointSection(points, axes) {
  const labels = points.map((_, index) => pointLabel(axes, index));
  const figuresOf =
      (point) => [...courseFigures(point), ...deviationFigures(point), ...ascentFigures(point),
                  reorganisationFigure(point), forkRiskFigure(point), propagationFigure(point)]
                     .filter(Boolean);
  let chosen = Math.max(0, points.findIndex((point) => figuresOf(point).length > 0));
  return section(
      'One point', liveRegion((refresh) => {
        const choose = (index) => {
          chosen = index;
          refresh();
        };
        const scoped = (figure) =>
            ({...figure, scope: [labels[chosen], figure.scope].filter(Boolean).join(' · ')});
        return [
          element('div.controls', selector('Point', labels, chosen, choose)),
          cards(figuresOf(points[chosen]).map(scoped)),
          policyCards(points[chosen]),
          minerTable(points[chosen]),
        ];
      }));
}

/** @param {Result} result @return {HTMLElement[]} */
function sweepSections({points, scenario}) {
  const axes = sweepAxes(scenario);
  const view = {points, axes, across: axes[0], held: new Map(), miners: minerNames(points)};
  limitCurves(view, MOST_CURVES.initial);
  return [
    liveRegion((refresh) => curveSections(view, scenario, refresh)),
    section('All points', pointTable(points, axes)),
    pointSection(points, axes),
  ];
}
