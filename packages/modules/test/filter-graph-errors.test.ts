// What a wrong filter.graph is told.
import { createFilter } from '@pipewire-ts/native-core';
import { expect, test } from 'vitest';
import { builtin, graphOf } from './filter-graphs.js';
import { buildOurs } from './filter-ours.js';

const [a, b, c] = ['a', 'b', 'c'].map((name) => builtin(name, 'linear'));
const withControl = (control) => graphOf([a, builtin('eq', 'bq_peaking', `control = ${control}`)]);
const withVolume = (volume, links = []) =>
  graphOf([a, b], links, `capture.volumes = [ { ${volume} } ]`);
const many = (count, text) => Array(count).fill(text);
const cyclic = { nodes: [] };
cyclic.nodes.push(cyclic);

test.each([
  ['[ ]', /^filter.graph: Expected an object/],
  ['{ }', /^filter.graph.nodes: Expected a list of at least one node, but the value is missing/],
  ['nodes = { }', /^filter.graph.nodes: Expected a list/],
  ['nodes = [ null ]', /^filter.graph.nodes\[0\]: Expected an object/],
  [
    'nodes = [ { name = x } ]',
    /nodes\[0\] \(x\).type: Expected one of the types "builtin".* missing/,
  ],
  ['nodes = [ { type = constructor } ]', /nodes\[0\].type: Expected one of the types/],
  ['nodes = [ { type = onnx } ]', /nodes\[0\].type: .* of the type onnx, but this one does not/],
  [
    'nodes = [ { type = ffmpeg } ]',
    /nodes\[0\].type: .* of the type ffmpeg, but this one does not/,
  ],
  [graphOf([a, builtin('x', 'bq_peak')]), /nodes\[1\] \(x\).label: .*"bq_peaking".* is "bq_peak"/],
  [
    withControl('{ Frq = 1 }'),
    /^filter.graph.nodes\[1\] \(eq\).control.Frq: .* no control input "Frq". .*"Freq", "Q", "Gain"/,
  ],
  [
    withControl('{ Freq = high }'),
    /\(eq\).control.Freq: Expected a number, but the value is "high"/,
  ],
  [withControl('{ Freq = 1e39 }'), /\(eq\).control.Freq: Expected a number/],
  [withControl('[ 1 ]'), /\(eq\).control: Expected an object/],
  [
    graphOf([a, b], ['a:Out b:in']),
    /links\[0\].input: The node "b" has no audio input "in". Its audio inputs are "In"/,
  ],
  [graphOf([a, b], ['a:In b:In']), /links\[0\].output: The node "a" has no audio output "In"/],
  [
    graphOf([a, b], ['z:Out b:In']),
    /links\[0\].output: No node is named "z". The nodes are "a", "b"/,
  ],
  [graphOf([a, b], ['a:Notify b:Mul']), /links\[0\].input: .* no control input "Mul"/],
  [graphOf([a, b], ['a:Out b:Mult']), /links\[0\]: .*"a:Out" is audio and "b:Mult" is a control/],
  [graphOf([a, b], ['a:Out']), /links\[0\].input: Expected text, but the value is missing/],
  [
    graphOf([a, b, c], ['a:Out c:In', 'b:Out c:In']),
    /links\[1\].input: "c:In" already has a link from "a:Out"/,
  ],
  [graphOf([a], ['a:Out a:In']), /links: .* cycle.*: a -> a\.$/],
  [
    graphOf(
      [a, b, c, builtin('d', 'copy')],
      ['a:Out b:In', 'b:Out c:In', 'c:Notify a:Add', 'c:Out d:In'],
    ),
    /cycle.*: c -> a -> b -> c\.$/,
  ],
  [graphOf([a, b, c], ['b:Out c:In', 'c:Out b:In']), /cycle.*: b -> c -> b\.$/],
  [graphOf([a], [], 'inputs = [ "a:Out" ]'), /inputs\[0\]: .* no audio input "Out"/],
  [graphOf([a], [], 'inputs = [ "a:In" "a:0" ]'), /inputs\[1\]: "a:In" is already input 0/],
  [graphOf([a], [], 'outputs = [ Out Out ]'), /outputs\[1\]: "a:Out" is already output 0/],
  [
    graphOf([a, b], ['a:Out b:In'], 'inputs = [ "b:In" ]'),
    /inputs\[0\]: "b:In" already has a link/,
  ],
  [
    graphOf([a, b], ['a:Out b:In'], 'outputs = [ "a:Out" ]'),
    /outputs\[0\]: "a:Out" already has a link/,
  ],
  [withVolume('control = Gain'), /capture.volumes\[0\].control: .* no control input "Gain"/],
  [withVolume('control = Mult scale = log'), /volumes\[0\].scale: .*"linear", "cubic"/],
  [withVolume('control = Mult', ['b:Notify a:Mult']), /volumes\[0\].control: A link sets "a:Mult"/],
  [
    graphOf([a], [], 'n_inputs = 2 n_outputs = 1'),
    /the channels are 2 in and 1 out. Expected 2 out/,
  ],
  [graphOf([a], [], 'n_outputs = 2'), /the channels are 1 in and 2 out. Expected 1 out/],
  [graphOf([a], [], 'n_inputs = 65'), /n_inputs: Expected an integer from 0 to 64/],
  [
    graphOf([a], [], 'n_inputs = 64 outputs = [ Out null ]'),
    /at most 64 output channels, but there are 128/,
  ],
  [graphOf([a], [], `inputs = [ ${many(65, 'null')} ]`), /inputs: A graph has at most 64 inputs/],
  [graphOf(many(4097, a)), /nodes: A graph has at most 4096 nodes/],
  [graphOf(many(257, a), [], 'n_inputs = 64'), /64 copies of 257 nodes are more than the limit/],
  [
    { nodes: [{ control: { Mult: Infinity } }] },
    /nodes\[0\].control.Mult: Expected a finite number, but the value is Infinity/,
  ],
  [{ nodes: [{ type: 1n }] }, /nodes\[0\].type: Expected text, but the value is 1n/],
  [cyclic, /The value contains itself/],
  [graphOf([builtin('"\\u001b[2J"', 'none')]), /nodes\[0\] \(\\x1b\[2J\).label/],
])('wrong graph %# is refused with its place', async (graph, message) => {
  await expect(buildOurs(graph)).rejects.toThrow(message);
});

test.each([
  [graphOf([a], [], 'link = [ ]'), /^filter.graph.link: This key is unknown.*"links"/],
  [graphOf([builtin('a', 'copy', 'controls = { }')]), /\(a\).controls: This key is unknown/],
  [graphOf([a, a], ['Out In']), /nodes\[1\] \(a\): The name is taken/],
  [
    graphOf([builtin('a', 'linear', 'control = { Mult = "2" }')]),
    /control.Mult: .* without quotes/,
  ],
  [graphOf([a], [], 'n_inputs = 3 inputs = [ In null ]'), /The last input channels are not used/],
  [graphOf([a], [], 'n_inputs = 1 inputs = [ In null ]'), /last ports get no channel/],
  [graphOf([a, b]), /^filter.graph: No link leads from an input to "b:Out"/],
])('odd graph %# runs with a warning', async (graph, message) => {
  const { warnings } = await buildOurs(graph);
  expect(warnings.map((warning) => warning.message)).toEqual([expect.stringMatching(message)]);
});

test.each([
  ['a later node', graphOf(['{ type = spy }', '{ type = none }']), 1],
  ['a link', graphOf(['{ type = spy }', '{ type = spy }'], ['Out Nothing']), 2],
  ['a later copy', graphOf(['{ type = spy }'], [], 'n_inputs = 4'), 3],
])('the filters are freed if %s is wrong', async (_, graph, count) => {
  const open = new Set();
  let made = 0;
  const spy = () => async () => {
    if (made === 3) throw new Error('No more.');
    made++;
    const filter = await createFilter('copy', { rate: 48000 });
    open.add(filter);
    return Object.assign(filter, { close: () => open.delete(filter) });
  };
  await expect(buildOurs(graph, { types: { spy } })).rejects.toThrow(/^filter.graph/);
  expect([made, open.size]).toEqual([count, 0]);
});
