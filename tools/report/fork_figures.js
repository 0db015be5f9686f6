// The block tree around the first fork. Time is always to scale; each branch has a lane of its
// own, and a close-up shows a gap that is too narrow for the whole stretch.

/**
 * @typedef {{id: number, parent: ?number, height: number, miner: string, time: number,
 *     won: boolean, uncles?: number[]}} Block
 */

/** Lane 0 is the final chain. @param {Block[]} blocks @return {Map<number, number>} by id */
function assignLanes(blocks) {
  const lanes = new Map();
  const tips = [null];
  for (const block of blocks) {
    const start = blocks.find(({id}) => id === block.parent)?.time ?? -Infinity;
    let lane = block.won ? 0 : tips.findIndex((tip, i) => i > 0 && tip.id === block.parent);
    if (lane < 0) lane = tips.findIndex((tip, i) => i > 0 && tip.time < start);
    if (lane < 0) lane = tips.length;
    tips[lane] = block;
    lanes.set(block.id, lane);
  }
  return lanes;
}

/** The block that the orphan lost to: under the window rule, the next solution. */
function rivalOf(orphan, blocks, windowRule) {
  if (windowRule) return blocks.find(({id}) => id === orphan.id + 1);
  return blocks.find(({won, height}) => won && height === orphan.height);
}

/**
 * @param {Block[]} blocks
 * @param {Block} origin is at time zero
 * @param {number[]} span the seconds in view
 * @param {function(Block): string} tag
 */
function treeView(blocks, origin, [start, end], tag) {
  const [unit, seconds] = end - start > 600 ? ['min', 60] :
      end - start < 0.1                     ? ['ms', 1e-3] :
                                              ['s', 1];
  const lanes = assignLanes(blocks);
  const place = (block) => ({x: (block.time - origin.time) / seconds, y: lanes.get(block.id)});
  const mark = (block) => {
    const parent = blocks.find(({id}) => id === block.parent);
    const inView = block.time >= origin.time + start && block.time <= origin.time + end;
    const name = `Height ${block.height}, by ${block.miner}`;
    return {...place(block), from: parent && place(parent), name, tag: inView ? tag(block) : ''};
  };
  const branch = (label, colour, won) => ({
    label,
    colour,
    marker: 'rect',
    radius: 8,
    hollow: !won,
    data: blocks.filter((block) => block.won === won).map(mark),
  });
  const citations = blocks.flatMap(
      (block) => blocks.filter(({id}) => block.uncles?.includes(id))
                     .map((uncle) => ({
                            ...place(uncle),
                            from: place(block),
                            name: `Cited at height ${block.height}`
                          })));
  const cited = {
    label: 'Cited as an uncle',
    colour: GREEN,
    marker: 'circle',
    radius: 3,
    link: 'dashed',
    data: citations
  };
  const categories =
      Array.from({length: Math.max(...lanes.values()) + 1}, (_, lane) => lane ? 'Fork' : 'Chain');
  return {
    x: {name: 'Time from the first stale block', unit, range: [start / seconds, end / seconds]},
    y: {name: 'Branch', categories},
    series: [
      branch('Accepted', BLUE, true), branch('Stale', VERMILION, false),
      ...(citations.length > 0 ? [cited] : [])
    ],
    rows: [
      ['id', 'parent', 'height', 'miner', 'time (s)', 'won'],
      ...blocks.map(
          ({id, parent, height, miner, time, won}) => [id, parent, height, miner, time, won]),
    ],
  };
}

/** @param {ForkPicture} picture @return {Figure[]} */
function forkFigures({blocks: sample, windowRule}) {
  const genesis = {id: 0, parent: null, height: 0, miner: 'genesis', time: 0, won: true};
  const blocks = sample[0]?.id === 1 ? [genesis, ...sample] : sample;
  const orphan = blocks.find(({won}) => !won);
  if (!orphan) return [];
  const around = (first, last, margin) => {
    const room = margin * (last.time - first.time) || 1;
    return [first.time - orphan.time - room, last.time - orphan.time + room];
  };
  const stretch = {
    id: 'fork',
    title: 'The block tree around a fork',
    caption: 'The first fork of the first replication. Each block stands at the time it was ' +
        'found, is numbered by height, and is joined to its parent if that is in this stretch.',
    ...treeView(blocks, orphan, around(blocks[0], blocks.at(-1), 0.05), ({height}) => `${height}`),
  };
  const rival = rivalOf(orphan, blocks, windowRule);
  if (!rival) return [stretch];
  const [first, second] = rival.time < orphan.time ? [rival, orphan] : [orphan, rival];
  const tag = ({height, miner}) => `${height}: ${shortened(miner, 16)}`;
  return [
    stretch, {
      id: 'fork-close-up',
      title: 'The same fork, close up',
      caption: `${first.miner} found a block at height ${first.height}, and ${second.miner} ` +
          `found one ${durationText(second.time - first.time)} later. ` +
          `The ${first === orphan ? 'earlier' : 'later'} block went stale.`,
      ...treeView(blocks, orphan, around(first, second, 0.6), tag),
    }
  ];
}
