// The sections of the page for a single result.

/** @param {Result} result @return {Array<?HTMLElement>} */
function singleSections({points: [point], scenario}) {
  const byMiner = (measures, miners) => measures.map((each) => minerFigure(each, point, miners));
  // In a crowd, the ratio to each miner's few blocks shows only noise.
  const crowd = point.miners.length > MOST_NAMED_MINERS;
  const mining = minerMeasures('mining').filter(({noisy}) => !crowd || !noisy);
  const overall =
      point.chain && crowd &&
      comparisonFigure(
          measureOf('overall-stale-rate'), [point], {name: 'Miners', categories: ['All']});
  return [
    section('Double spend', cards([doubleSpendFigure(point, scenario)])),
    section(
        'Withholding', cards(byMiner(minerMeasures('strategy'), point.miners.filter(isSelfish))),
        policyCards(point)),
    section('Over time', cards(courseFigures(point))),
    section('Deviations', cards(deviationFigures(point))),
    section('Mining', cards([overall, pooledStaleFigure(point), ...byMiner(mining)])),
    section('Convergence', cards(convergenceFigures(point))),
    section(
        'Market',
        point.market && cards([...byMiner(minerMeasures('market')), ...ascentFigures(point)])),
    section('Chain and network', cards([
              ...forkFigures(point, scenario), reorganisationFigure(point), forkRiskFigure(point),
              propagationFigure(point)
            ])),
    section('Miners', minerTable(point)),
  ];
}
