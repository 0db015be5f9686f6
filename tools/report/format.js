// Numbers and names as text.

/** @param {number} value */
function magnitude(value) {
  return Math.floor(Math.log10(Math.abs(value)));
}

const fixedFormats = [];

/** @param {number} value @param {number} decimals */
function fixed(value, decimals) {
  fixedFormats[decimals] ??= new Intl.NumberFormat(
      'en-US', {minimumFractionDigits: decimals, maximumFractionDigits: decimals});
  return fixedFormats[decimals].format(value).replace('-', '−');
}

/** To `digits` significant digits or to the unit, without trailing zeros. */
function numberText(value, digits = 4) {
  if (value === 0) return '0';
  if (magnitude(value) < -6 || magnitude(value) > 11) {
    return Number(value.toPrecision(digits)).toExponential().replaceAll('-', '−');
  }
  const text = fixed(value, Math.min(20, Math.max(0, digits - 1 - magnitude(value))));
  return text.includes('.') ? text.replace(/\.?0+$/, '') : text;
}

/** @param {number} seconds */
function durationText(seconds) {
  return seconds > 0 && seconds < 1 ? `${numberText(1000 * seconds, 3)} ms` :
                                      `${numberText(seconds, 3)} s`;
}

/** @param {number} count @param {string} noun */
function counted(count, noun) {
  return `${fixed(count, 0)} ${noun}${count === 1 ? '' : 's'}`;
}

/**
 * An estimate, to as many decimals as its interval supports.
 * @param {{mean: number, low: number, high: number}} estimate
 * @return {{mean: string, interval: string}}
 */
function estimateText({mean, low, high}, scale = 1) {
  const decimals = Math.max(0, 1 - magnitude((high - low) * scale));
  const text = (value) =>
      decimals <= 8 ? fixed(value * scale, decimals) : numberText(value * scale);
  return {mean: text(mean), interval: `${text(low)} to ${text(high)}`};
}

/** Drops the middle, because names often differ only in their ends. */
function shortened(text, length) {
  const letters = [...text];
  if (letters.length <= length) return text;
  const tail = Math.floor(length / 3);
  return `${letters.slice(0, length - tail - 1).join('')}…${letters.slice(-tail).join('')}`;
}
