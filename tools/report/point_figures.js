// Figures of one point as a whole: convergence, reorganisations, propagation and Algorithm 1.

/**
 * The distance of a running rate from its prediction.
 * @param {{id: string, name: string, scope: string}} rate
 * @param {Array<{found: number, error: number, band: number}>} steps
 * @param {boolean} exact whether blocks are independent
 * @return {?Figure}
 */
function convergenceFigure({id, name, scope}, steps, exact) {
  if (steps.length < 2) return null;
  const along = (read) => steps.map((at) => datum(at.found, read(at)));
  const errors = along((at) => at.error);
  return {
    id,
    title: `Convergence of the ${name}`,
    scope,
    caption: 'If the formula holds, the error shrinks with the band and lies inside it at 95% of ' +
        'block counts, on average. An error that stays above the band is the formula’s own.' +
        (exact ? '' :
                 ' The band assumes independent blocks, which under longest_chain they are not.') +
        (errors.some(({y}) => y === 0) ? ' Gaps are errors of exactly zero.' : ''),
    x: {name: 'Blocks found', log: true},
    y: {name: '|Simulated − formula|', unit: '% points', log: true},
    series: [
      {
        label: 'Error so far',
        colour: BLUE,
        line: 'solid',
        marker: 'circle',
        radius: 1.5,
        data: errors
      },
      {
        label: exact ? 'Expected 95% band' : '95% band for independent blocks',
        colour: GREY,
        area: 'band',
        data: along((at) => at.band),
      },
    ],
  };
}

/** @param {Point} point @return {Array<?Figure>} */
function convergenceFigures({chain, page}) {
  if (!page.win_convergence) return [];
  const largest = `The largest miner: ${chain.convergence.miner}`;
  return [
    convergenceFigure(
        {id: 'win-rate-convergence', name: 'win rate', scope: largest}, page.win_convergence,
        page.exact),
    convergenceFigure(
        {id: 'stale-rate-convergence', name: 'stale rate', scope: 'All miners'},
        page.stale_convergence, page.exact),
  ];
}

/** @param {Point} point @return {?Figure} */
function reorganisationFigure(point) {
  const data =
      Object.entries(point.chain?.fork_depths ?? {}).map(([depth,
                                                           count]) => datum(Number(depth), count));
  if (data.length === 0) return null;
  const deepest = data.at(-1).x;
  const [fewest, most] = extent(data.map(({y}) => y));
  // The length of a bar means nothing on a logarithmic axis, so dots stand in.
  const log = most > 30 * fewest;
  const style = log || deepest > 40 ? {marker: 'circle'} : {area: 'bar'};
  return {
    id: 'reorganisations',
    title: 'Fork depths',
    caption:
        `Abandoned forks by their longest branch, among ${counted(point.chain.found, 'block')} ` +
        `found. The longest had ${counted(deepest, 'block')}.`,
    x: {name: 'Depth', unit: 'blocks', whole: true, range: [0.4, 1.02 * deepest + 0.6]},
    y: {name: 'Abandoned forks', log, whole: true, include: [log ? 1 : 0]},
    series: [{label: 'Abandoned forks', colour: BLUE, ...style, data}],
  };
}

/** @param {Point} point @return {?Figure} */
function propagationFigure({network}) {
  if (!network) return null;
  const {percentiles, median, p90, sampled} = network.propagation;
  const data = percentiles.map((time, percent) => datum(time, percent / 100));
  const landmark = (name, marker, time, reached) => ({
    label: `${name}: ${durationText(time)}`,
    colour: VERMILION,
    marker,
    data: [datum(time, reached)]
  });
  return {
    id: 'propagation',
    title: 'How a block spreads',
    scope: sampled ? 'Estimated from a sample of miners' : undefined,
    caption: `Over ${counted(network.nodes, 'node')} and ${counted(network.links, 'link')}, ` +
        'when no other block competes. Finders count in proportion to their hash power.',
    x: {name: 'Time since the block was found', unit: 's', include: [0]},
    y: {name: 'Nodes reached', unit: '% of the others', range: [0, 1]},
    series: [
      {label: 'Nodes reached', colour: BLUE, line: 'solid', data},
      landmark('Median', 'circle', median, 0.5),
      landmark('90th percentile', 'rect', p90, 0.9),
    ],
  };
}

/** @param {Point} point @return {Figure[]} */
function ascentFigures({market}) {
  if (!market?.gradient) return [];
  const {steps, converged, iterations, best_profit: best, gap} = market.gradient;
  const along = (read) => steps.map((step) => datum(step.iteration, read(step)));
  const path = (label, read) => ({
    label,
    colour: BLUE,
    line: 'solid',
    marker: steps.length <= 40 ? 'circle' : undefined,
    data: along(read)
  });
  const x = {name: 'Iteration', whole: true};
  const scope = `${converged ? 'Converged' : 'Not converged'} after ` +
      `${counted(iterations, 'iteration')} · Gap to the best profit: ${percentText(gap, 3)}`;
  return [
    {
      id: 'gradient-profit',
      title: 'Algorithm 1: profit',
      scope,
      caption: `Projected gradient steps on the prices end at ${numberText(market.profit, 7)}. ` +
          `The global solver’s best profit is ${numberText(best, 7)}.`,
      x,
      y: measureOf('profit').y,
      series: [
        path('Algorithm 1', (step) => step.profit),
        {label: 'Best profit', colour: VERMILION, line: 'dashed', data: along(() => best)},
      ],
    },
    {
      id: 'gradient-price',
      title: 'Algorithm 1: average price',
      scope,
      caption: 'Demands are solved to equilibrium at each step.',
      x,
      y: measureOf('mean-price').y,
      series: [path('Algorithm 1', (step) => step.mean_price)],
    },
  ];
}
