// The resolved scenario, as YAML that the program reads back.

/** A longer scenario is cut short on the page; its download is whole. */
const MOST_SCENARIO_LINES = 300;

/** Text is quoted unless it is plainly a word, or the digits of a long integer. */
function yamlFlow(value) {
  if (Array.isArray(value)) return `[${value.map(yamlFlow).join(', ')}]`;
  if (value !== null && typeof value === 'object') {
    const entries =
        Object.entries(value).map(([key, item]) => `${yamlFlow(key)}: ${yamlFlow(item)}`);
    return `{${entries.join(', ')}}`;
  }
  const plain = typeof value === 'string' && /^(?!null$)([a-z][\w.-]*|\d{16,})$/i.test(value);
  return plain ? value : JSON.stringify(value);
}

/** @param {Object} map @return {string[]} */
function yamlLines(map, indent = '') {
  const isMap = (value) => value?.constructor === Object && Object.keys(value).length > 0;
  return Object.entries(map).flatMap(([key, value]) => {
    const start = `${indent}${yamlFlow(key)}:`;
    if (isMap(value)) return [start, ...yamlLines(value, `${indent}  `)];
    if (!Array.isArray(value) || !value.some(isMap)) return [`${start} ${yamlFlow(value)}`];
    return [start, ...value.map((item) => `${indent}  - ${yamlFlow(item)}`)];
  });
}

/** @param {Object} scenario */
function scenarioCard(scenario) {
  const lines = yamlLines(scenario);
  // A file's whole text may stand on one line.
  const shown = lines.slice(0, MOST_SCENARIO_LINES).map((line) => shortened(line, 1000));
  const hidden = lines.length - MOST_SCENARIO_LINES;
  const download = () =>
      save(new Blob([lines.join('\n'), '\n'], {type: 'text/yaml'}), 'scenario.yaml');
  return element(
      'div.card',
      element(
          'header', element('h3', 'Resolved, with durations in seconds'), button('YAML', download)),
      element('pre', shown.join('\n')),
      hidden > 0 && element('p.scope', `The download has ${counted(hidden, 'more line')}.`));
}
