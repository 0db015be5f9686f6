// The tables of miners and of a sweep's points.

const ROWS_PER_PAGE = 12;

/**
 * `read` gives undefined where the column does not apply.
 * @typedef {{name: string, unit?: string, read: function(*): *}} Column
 */

/** @param {Estimate|number|string|null|undefined} value @param {Column} column */
function cellContent(value, column) {
  if (value == null) return NOT_OBSERVED;
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return numberText(value * displayScale(column), 5);
  const {mean, interval} = estimateText(value, displayScale(column));
  return [mean, element('small', interval)];
}

/** Shows a page of rows at a time. @param {Column[]} offered @param {Array} rows */
function pagedTable(offered, rows) {
  const columns = offered.filter(({read}) => rows.some((row) => read(row) !== undefined));
  const heading = ({name, unit}) => element('th', name, unit && element('small', unit));
  const cell = (row, column) => element('td', cellContent(column.read(row), column));
  const body = element('tbody');
  const place = element('span');
  let first = 0;
  const show = (step) => {
    first += step * ROWS_PER_PAGE;
    const shown = rows.slice(first, first + ROWS_PER_PAGE);
    const last = first + shown.length;
    body.replaceChildren(...shown.map((row) => element('tr', columns.map((of) => cell(row, of)))));
    place.textContent = `${fixed(first + 1, 0)} to ${fixed(last, 0)} of ${fixed(rows.length, 0)}`;
    previous.disabled = first === 0;
    next.disabled = last === rows.length;
  };
  const previous = button('Previous', () => show(-1));
  const next = button('Next', () => show(1));
  show(0);
  const table = element('table', element('thead', element('tr', columns.map(heading))), body);
  return element(
      'div.card.table', Object.assign(element('div.scroll', table), {tabIndex: 0}),
      rows.length > ROWS_PER_PAGE && element('div.pager', place, previous, next));
}

/**
 * By the formula and as simulated, or else as calculated. @param {Measure[]}
 * measures @return {Column[]}
 */
function measureColumns(measures) {
  const columnsOf = ({y, layers}) => ['value', 'formula', 'simulated'].flatMap((role) => {
    const unit =
        [displayScale(y) === 100 && '%', role !== 'value' && role].filter(Boolean).join(', ');
    return layers.filter((each) => each.role === role)
        .map(({read}) => ({name: y.name, unit, read}));
  });
  return measures.filter(({tabled}) => tabled).flatMap(columnsOf);
}

/** @param {Point} point */
function minerTable(point) {
  return pagedTable(
      [
        {name: 'Miner', read: (miner) => miner.name},
        {name: 'Region', read: (miner) => miner.region},
        {name: 'Block size', unit: 'transactions', read: (miner) => miner.transactions},
        {name: 'Delay', unit: 's', read: (miner) => miner.delay},
        {name: 'Hash share', unit: '%', read: (miner) => miner.hash_share},
        {name: 'Found', unit: 'blocks', read: (miner) => miner.simulated?.found},
        ...measureColumns([...minerMeasures('mining'), ...minerMeasures('strategy')]),
        ...measureColumns(point.market ? minerMeasures('market') : []),
      ],
      point.miners);
}

/** @param {Point[]} points @param {SweepAxis[]} axes */
function pointTable(points, axes) {
  const setting = ({name, unit, path}) => ({name, unit, read: ({set}) => settingText(set[path])});
  const convergence = (ascent) => ascent && (ascent.converged ? 'converged' : 'not converged');
  return pagedTable(
      [
        ...axes.map(setting),
        ...measureColumns(pointMeasures('market')),
        {name: 'Algorithm 1', read: ({market}) => convergence(market?.gradient)},
        ...measureColumns([...pointMeasures('attack'), ...pointMeasures('chain')]),
        {
          name: 'Verdict',
          read: ({validation}) => validation && (validation.theory?.verdict ?? null)
        },
        {name: 'Equilibrium', read: ({validation}) => validation?.equilibrium?.verdict},
      ],
      points);
}
