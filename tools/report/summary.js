// The top of the page: the title, the notes and the headline numbers.

const MOST_OPEN_NOTES = 3;

/** @param {Result} result */
function titleBlock({scenario, points, isSweep}) {
  const [fewest, most] = extent(points.map((point) => point.miner_count));
  /** @param {string} path */
  const isFixed = (path) => !(path in (points[0].set ?? {}));
  const facts = [
    isSweep && `A sweep of ${counted(points.length, 'point')}`,
    (fewest < most ? `${fixed(fewest, 0)} to ` : '') + counted(most, 'miner'),
    isFixed('chain.orphaning') && scenario.chain?.orphaning && `${scenario.chain.orphaning} rule`,
    isFixed('market.pricing') && scenario.market?.pricing && `${scenario.market.pricing} pricing`,
    isFixed('simulation.work') && points[0].chain && scenario.simulation?.work === 'sha256' &&
        'real SHA-256 work',
    isFixed('seed') && scenario.seed !== undefined && `seed ${scenario.seed}`,
  ];
  return element(
      'header.title', element('p.brand', 'hashrace report'), element('h1', document.title),
      element('p.facts', facts.filter(Boolean).join(' · ')));
}

/** Each distinct note once; in a sweep, with where it applies. @param {Result} result */
function noteTexts({points, scenario, isSweep}) {
  const places = new Map();
  points.forEach((point, index) => {
    for (const note of point.notes) {
      if (!places.has(note)) places.set(note, []);
      places.get(note).push(index);
    }
  });
  const axes = isSweep ? sweepAxes(scenario) : [];
  return [...places].map(([note, at]) => {
    if (at.length === points.length) return note;
    const others = at.length > 1 ? ` and ${counted(at.length - 1, 'other point')}` : '';
    return `At ${pointLabel(axes, at[0])}${others}: ${note}`;
  });
}

/** @param {Result} result */
function abridgementNote({points, isSweep}) {
  const point = points.find(isAbridged);
  if (!point) return [];
  const listed = fixed(point.miners.length, 0);
  const which = isSweep ? `the first ${listed} miners of each point` :
                          `the ${listed} largest of ${counted(point.miner_count, 'miner')}`;
  return [
    `This page lists only ${which}. Totals cover them all, as do result.json and miners.csv.`
  ];
}

/** @param {Result} result */
function notesBlock(result) {
  const notes = [...abridgementNote(result), ...noteTexts(result)];
  if (notes.length === 0) return null;
  const list = (texts) => element('ul', texts.map((text) => element('li', text)));
  const rest = notes.slice(MOST_OPEN_NOTES);
  return element(
      'aside.notes', list(notes.slice(0, MOST_OPEN_NOTES)),
      rest.length > 0 &&
          element('details', element('summary', counted(rest.length, 'more note')), list(rest)));
}

/** @param {Point} point */
function headlineNumbers(point) {
  const {chain, market, network, analytic, simulation, work, page} = point;
  const tile = (name, value, ...details) => element(
      'div.tile', element('dt', name), element('dd.value', value),
      details.map((detail) => detail && element('dd', detail)));
  const estimateTile = (name, estimate, scale, unit, ...details) => {
    const {mean, interval} = estimateText(estimate, scale);
    return tile(name, mean + unit, `95% interval ${interval}`, ...details);
  };
  const measureTile = ({title, y, layers}) => {
    const scale = displayScale(y);
    const [value, formula] = layers.map(({read}) => read(point)).filter((each) => each != null);
    if (value === undefined) return null;
    if (typeof value === 'number') return tile(title, numberText(value * scale), y.unit);
    return estimateTile(
        title, value, scale, '', y.unit,
        typeof formula === 'number' && `formula ${numberText(formula * scale)}`);
  };
  const band = page.theory_stale_rate;
  const firstOrder = band === undefined ?
      'refined_stale_rate' in page && `first order ${percentText(page.refined_stale_rate)}` :
      `theory ${
              [...new Set([band.low ?? band, band.high ?? band].map((rate) => percentText(rate)))]
                  .join(' to ')}`;
  const formula = analytic.stale_rate !== null && percentText(analytic.stale_rate);
  return element(
      'dl.tiles',
      chain?.stale_rate ? estimateTile(
                              'Stale rate', chain.stale_rate, 100, '%', firstOrder,
                              formula && `formula ${formula}`) :
                          formula && tile('Stale rate', formula, 'by the formula', firstOrder),
      chain &&
          tile(
              'Blocks found', fixed(chain.found, 0), `${fixed(chain.won, 0)} accepted`,
              counted(simulation.replications, 'replication')),
      chain?.block_interval &&
          estimateTile('Between accepted blocks', chain.block_interval, 1, ' s'),
      work && tile('Hashes tried', fixed(Number(work.hashes), 0), 'double SHA-256'),
      market &&
          tile(
              'Provider’s profit', numberText(market.profit, 6),
              `total demand ${numberText(market.total_demand)}`,
              `average price ${numberText(market.mean_price)}`),
      network &&
          tile(
              'Median propagation', durationText(network.propagation.median),
              `90th percentile ${durationText(network.propagation.p90)}`),
      PAGE.charts.filter((each) => each.tile).map(measureTile));
}
