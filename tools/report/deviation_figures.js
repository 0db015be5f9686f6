// What one miner would get by buying another amount, or by making blocks of another size.

/**
 * @typedef {Object} DeviationPoint
 * @property {number} factor
 * @property {number} value
 * @property {?number} predicted
 * @property {?number} predicted_gain
 * @property {?Estimate} [utility]
 * @property {?Estimate} [gain]
 */

/**
 * @typedef {Object} DeviationCurve
 * @property {string} miner
 * @property {'demand'|'transactions'} vary
 * @property {?number} best_factor
 * @property {DeviationPoint[]} curve
 */

/**
 * @param {string} id
 * @return {Axis}
 */
function measureAxis(id) {
  const measure = measureOf(id);
  if (!measure) throw new Error(`the page declares no measure '${id}'`);
  return measure.y;
}

/**
 * @param {DeviationCurve} deviation
 * @param {number} index among the point's curves
 * @return {Figure}
 */
function deviationFigure({miner, vary, best_factor: bestFactor, curve}, index) {
  const byDemand = vary === 'demand';
  const simulated = curve.some(({utility}) => utility);
  /** @param {?number} wanted */
  const at = (wanted) => curve.find(({factor}) => factor === wanted) || curve[0];
  const [own, best] = [at(1), at(bestFactor)];
  /** @type {Series[]} */
  const series = [
    {
      label: 'Simulated, 95% interval',
      colour: BLUE,
      marker: 'circle',
      data: curve.map(({value, utility}) => datum(value, utility)),
    },
    {
      label: 'Predicted',
      colour: GREEN,
      line: 'dashed',
      data: curve.map(({value, predicted}) => datum(value, predicted)),
    },
    {
      label: byDemand ? 'Its demand in the market' : 'Its size in the scenario',
      colour: VERMILION,
      marker: 'rectRot',
      hollow: true,
      radius: 9,
      data: [datum(own.value, own.utility ? own.utility.mean : own.predicted)],
    },
  ];
  const gain = best !== own && best.gain ? estimateText(best.gain) : null;
  const outcome = gain ? `, which gains ${gain.mean} (${gain.interval})` : '';
  return {
    id: `deviation-${index + 1}`,
    title: `If ${shortened(miner, 40)} ${byDemand ? 'buys more or less' : 'resizes its blocks'}`,
    scope: bestFactor === null ?
        '' :
        `The best of these: ${numberText(best.value)}${best === own ? ', its own' : outcome}`,
    caption: 'The other miners stay put.' +
        (simulated ? ' All points share their draws, so their differences are known far better ' +
                 'than their levels.' :
                     ''),
    x: byDemand ? measureAxis('demand') : {name: 'Block size', unit: 'transactions'},
    y: measureAxis('utility'),
    series: series.filter(({data}) => data.some(({y}) => y !== null)),
  };
}

/**
 * @param {{deviations?: DeviationCurve[]}} point
 * @return {Figure[]}
 */
function deviationFigures({deviations = []}) {
  return deviations.map(deviationFigure).filter(({series}) => series.length > 0);
}
