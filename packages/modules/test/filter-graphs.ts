// Short ways to write a filter.graph, and sound to put through it.

export const builtin = (name, label, rest = '') =>
  `{ type = builtin name = ${name} label = ${label} ${rest} }`;

/** A link is `'a:Out b:In'`, or the two ports as a list. */
export function graphOf(nodes, links = [], rest = '') {
  const pairs = links.map((link) => (typeof link === 'string' ? link.split(' ') : link));
  const written = pairs.map(([output, input]) => JSON.stringify({ output, input }));
  return `{ nodes = [ ${nodes.join(' ')} ] links = [ ${written.join(' ')} ] ${rest} }`;
}

/** Gives numbers from 0 to 1. */
export function seeded(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  return () => ((state = Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

/** Noise that differs from channel to channel. */
export const signals = (channels, frames = 600) =>
  Array.from({ length: channels }, (_, channel) => {
    const random = seeded(channel + 1);
    return Float32Array.from({ length: frames }, () => random() - 0.5);
  });
