// The verdicts that open the page: that of the theory which fits the race, and then the others.

/** @typedef {{verdict: string, p_value: number, summary: string, name?: string}} Judged */

/** @type {Object<string, [string, string]>} the style and the sign */
const VERDICT_LOOKS = {
  agrees: ['agrees', '✓'],
  holds: ['agrees', '✓'],
  differs: ['differs', '≠'],
  fails: ['differs', '≠'],
  inconclusive: ['inconclusive', '?'],
};

/** @type {Object<string, string>} */
const EQUILIBRIUM_HEADLINES = {
  holds: 'The equilibrium holds in simulation',
  fails: 'The equilibrium fails in simulation',
  inconclusive: 'The equilibrium is not yet shown to hold or fail',
};

/**
 * @param {string} verdict empty for a box that judges nothing
 * @param {string} headline
 * @param {string} text
 * @param {string[]} fine lines of small print; empty ones are left out
 * @return {HTMLElement}
 */
function verdictBox(verdict, headline, text, fine = []) {
  const [style, sign] = VERDICT_LOOKS[verdict] || ['plain', '='];
  return element(
      `div.verdict.${style}`, element('span.sign', sign),
      element(
          'div', element('h2', headline), element('p', text),
          fine.filter(Boolean).map((line) => element('p.fine', line))));
}

/**
 * @param {Judged} judged
 * @param {string} title of the theory
 * @param {string} remark
 * @return {HTMLElement}
 */
function theoryBox({verdict, p_value: chance, summary}, title, remark) {
  const headline = verdict === 'inconclusive' ?
      `Inconclusive: the run is too short to test ${title}` :
      `The simulation ${verdict} ${verdict === 'agrees' ? 'with' : 'from'} ${title}`;
  const p = chance < 1e-6 ? 'p < 0.000001' : `p = ${numberText(chance, 2)}`;
  return verdictBox(verdict, headline, summary, [
    `Over all tests, ${p}; it is rejected below ${PAGE.significance}.`,
    remark,
  ]);
}

/**
 * @param {{theory: ?Judged, equilibrium?: Judged, double_spend?: Judged}} [validation] absent if it
 *     was only solved
 * @return {HTMLElement[]}
 */
function verdictBoxes(validation) {
  const {whyNone, formulaError, approximate} = PAGE.theory;
  if (!validation) {
    return [verdictBox(
        '', 'Solved, not simulated', 'These are analytical values. To test them, use hashrace run.',
        [approximate ? 'The paper’s formula is not meant for longest_chain.' : '', whyNone])];
  }
  const {theory, equilibrium, double_spend: attack} = validation;
  const remark = formulaError ||
      'The formula gives a miner the win rate α·e^(−λτ), for hash share α, block rate λ and ' +
          'delay τ.';
  const boxes =
      [theory ? theoryBox(theory, PAGE.theory.title, remark) :
                verdictBox('', 'Simulated, with no theory to test', whyNone, [formulaError])];
  if (equilibrium) {
    const {verdict, summary} = equilibrium;
    boxes.push(verdictBox(verdict, EQUILIBRIUM_HEADLINES[verdict], summary));
  }
  if (attack) boxes.push(theoryBox(attack, 'the theory of double spends', ''));
  return boxes;
}
