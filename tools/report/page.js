// Lays out the topics that the program chose. Nothing here knows a measure or an analysis.

/** @typedef {{kind: 'fork', blocks: Block[], windowRule: boolean}} ForkPicture */

/**
 * @typedef {{label: string, figures: Array<(Figure & {kind: undefined})|ForkPicture|Policy>}} View
 */

/**
 * @typedef {Object} Topic
 * @property {string} id
 * @property {string} title
 * @property {boolean} told gives its answer at the top of the page
 * @property {string} verdict agrees, inconclusive or differs; empty for other topics, and for a
 *     pass that leaves something untested
 * @property {string[]} answer
 * @property {string[]} more
 * @property {Table[]} leadingTables
 * @property {Table[]} tables
 * @property {View[][]} galleries each with the views to choose from
 */

/**
 * @typedef {Object} Page
 * @property {string} title
 * @property {string} setting
 * @property {Topic[]} topics the first one leads
 * @property {Array<{name: string, topics: Array<?Topic>}>} miners null where a miner's topic is
 *     the page's own
 * @property {string[]} notes
 */

const MOST_OPEN_NOTES = 2;

/** @param {View['figures'][number]} figure @return {HTMLElement[]} */
function cardsOf(figure) {
  if (figure.kind === 'policy') return [policyCard(figure)];
  return (figure.kind === 'fork' ? forkFigures(figure) : [figure]).map(card);
}

/**
 * Holds the page still until the new charts have their heights.
 * @param {HTMLElement} region
 * @param {Children[]} content
 */
function refill(region, ...content) {
  region.style.minHeight = `${region.offsetHeight}px`;
  region.replaceChildren(element('div', content));
  queueMicrotask(() => region.style.minHeight = '');
}

/**
 * @param {string} key
 * @param {View[]} views
 * @param {HTMLElement[]} beside go next to the first figure
 */
function gallery(key, views, beside) {
  const region = element('div');
  const side = beside.length > 0 && element('div.side', beside);
  const choice = selector(key, 'Show', views.map(({label}) => label), (index) => {
    const cards = views[index].figures.flatMap(cardsOf);
    const lead = side && element('div.lead', cards.shift(), side);
    refill(region, lead, cards.length > 0 && element('div.cards', cards));
  });
  return element('div', choice, region);
}

/**
 * All that a topic has, but for an answer that is at the top of the page.
 * @param {Topic} topic
 * @param {boolean} leads
 * @param {HTMLElement[]} notes
 */
function topicContent({id, told, answer, more, leadingTables, tables, galleries}, leads, notes) {
  const sentences = [...(told ? [] : answer), ...more].map((text) => element('p.remark', text));
  const beside = [...notes, ...leadingTables.map(tableCard)];
  const cards = tables.map(tableCard);
  const folded = galleries.length > 0 && cards.length > 0;
  return [
    leads ? [] : sentences,
    galleries.map((views, index) => gallery(`${id} ${index}`, views, index === 0 ? beside : [])),
    galleries.length === 0 ? beside : [],
    leads ? sentences : [],
    folded ? [fold(`${id}-tables`, counted(cards.length, 'table'), cards)] : cards,
  ].flat();
}

/** @param {string[]} notes */
function notesBlock(notes) {
  /** @param {string[]} texts */
  const list = (texts) => element('ul', texts.map((text) => element('li', text)));
  const rest = notes.slice(MOST_OPEN_NOTES);
  return element(
      'aside.notes', list(notes.slice(0, MOST_OPEN_NOTES)),
      rest.length > 0 && fold('more-notes', counted(rest.length, 'more note'), list(rest)));
}

/**
 * The page's first sentence stands out.
 * @param {Topic} topic
 * @param {number} place
 */
function answerBlock({answer, verdict}, place) {
  const paragraphs = answer.map((text, index) => {
    if (place > 0 || index > 0) return element('p', text);
    const [first] = text.split(/(?<=\.) (?=[A-Z])/, 1);
    return element('p', element('strong', first), text.slice(first.length));
  });
  return element(verdict ? `div.answer.${verdict}` : 'div.answer', paragraphs);
}

/**
 * The contents, the answers, what shows the leading one, and the rest folded.
 * @param {Topic[]} topics
 * @param {string[]} notes
 * @param {HTMLElement} scenario
 */
function topicParts(topics, notes, scenario) {
  const noted = notes.length > 0 ? [notesBlock(notes)] : [];
  const [leading, ...others] = topics.map(
      (topic, index) =>
          ({...topic, content: topicContent(topic, index === 0, index === 0 ? noted : [])}));
  const folded = [
    ...others.filter(({content}) => content.length > 0),
    {id: 'scenario', title: 'Scenario', content: [scenario]},
  ];
  const answers = element('div.answers', topics.filter(({told}) => told).map(answerBlock));
  return [
    contents([leading, ...folded]),
    Object.assign(element('section', answers, leading.content), {id: leading.id}),
    element(
        'div.folded',
        folded.map(({id, title, content}) => fold(id, element('h2', title), content))),
  ];
}

/** @param {Page} page @param {HTMLElement} scenario */
function pageParts({title, setting, topics, miners, notes}, scenario) {
  const region = element('div');
  const names = ['Overview', ...miners.map(({name}) => name)];
  const choice = selector('miner', 'Miner', names, (index) => {
    const chosen = topics.map((topic, place) => miners[index - 1]?.topics[place] ?? topic);
    refill(region, topicParts(chosen, notes, scenario));
  });
  return [
    element('header', element('div', element('h1', title), element('p.facts', setting)), choice),
    region,
  ];
}
