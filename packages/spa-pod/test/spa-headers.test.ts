import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Child, releases } from '@pipewire-ts/testing';
import { describeEachRelease } from '@pipewire-ts/testing/suites';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import {
  comparePods,
  decodePod,
  encodePod,
  filterPod,
  fixatePod,
  podTemplate,
  spaEnums,
} from '../src/index.js';
import { PARAMS } from '../src/param/params.js';
import { CHOICE_KINDS, TYPE_IDS } from '../src/pod/pod.js';
import { anyPod, formatLike, negotiatingPair, withOtherValues } from './arbitrary-pods.js';

const hex = (bytes) => Buffer.from(bytes).toString('hex');
const argument = (pod) => `x${hex(encodePod(pod))}`;
/** Without the padding at the end, as C prints it. */
const printed = (pod) => {
  const bytes = pod && Buffer.from(encodePod(pod));
  return pod ? hex(bytes.subarray(0, 8 + bytes.readUInt32LE(0))) : 'undefined';
};

function notation(pod) {
  const container = (first, second, items) =>
    [pod.type, first, second, items.length, ...items].join(' ');
  const items = () => pod.values.map((value) => notation({ type: pod.itemType, value }));
  const { type, value } = pod;
  if (type === 'Array') return container(0, 0, items());
  if (type === 'Choice')
    return container(pod.kind === 9 ? 9 : CHOICE_KINDS.indexOf(pod.kind), pod.flags, items());
  if (type === 'Struct') return container(0, 0, pod.fields.map(notation));
  if (type === 'Object')
    return container(
      pod.objectType,
      pod.id,
      pod.properties.map((p) => `${p.key} ${p.flags} ${notation(p.value)}`),
    );
  if (type === 'Sequence')
    return container(
      pod.unit,
      0,
      pod.controls.map((c) => `${c.offset} ${c.controlType} ${notation(c.value)}`),
    );
  if (typeof value === 'string' || value instanceof Uint8Array) return `${type} x${hex(value)}`;
  if (typeof value === 'object') return [type, ...Object.values(value ?? {})].join(' ');
  return `${type} ${type === 'Bool' ? +value : Object.is(value, -0) ? '-0' : value}`;
}

describeEachRelease(
  'against the SPA headers',
  (release) => {
    let folder;
    beforeAll(() => {
      folder = mkdtempSync(join(tmpdir(), 'pwts-'));
      release.compile(join(import.meta.dirname, 'oracle.c'), join(folder, 'oracle'));
    });
    afterAll(() => rmSync(folder, { recursive: true }));

    async function ask(requests) {
      writeFileSync(join(folder, 'requests'), requests.join('\n'));
      return (
        await new Child(
          ...release.command(join(folder, 'oracle'), [join(folder, 'requests')]),
        ).output()
      )
        .trimEnd()
        .split('\n');
    }

    test('3,000 PODs encode as C builds them, and decode back', async () => {
      const pods = fc.sample(anyPod, { seed: 1, numRuns: 3000 });
      const built = await ask(pods.map((pod) => `build ${notation(pod)}`));
      pods.forEach((pod, i) => {
        expect(printed(pod), notation(pod)).toBe(built[i]);
        expect(decodePod(Buffer.from(built[i], 'hex'))).toEqual(pod);
      });
    });

    test('formats encode as C builds them, and so do templates with other values', async () => {
      const examples = fc.sample(fc.oneof(formatLike, anyPod), { seed: 5, numRuns: 600 });
      const others = examples.map(withOtherValues);
      const built = await ask(others.map(({ pod }) => `build ${notation(pod)}`));
      const target = new Uint8Array(1 << 14);
      others.forEach(({ pod, values }, i) => {
        expect(printed(pod), notation(pod)).toBe(built[i]);
        const length = podTemplate(examples[i])(values, target.fill(0xff));
        const padding = '0'.repeat(-built[i].length & 15);
        expect(hex(target.subarray(0, length + 1))).toBe(`${built[i]}${padding}ff`);
      });
    });

    test('10,000 pairs filter, fixate and compare as in C', async () => {
      const pairs = fc.sample(negotiatingPair, { seed: 2, numRuns: 10_000 });
      const [filtered, compared] = [
        await ask(pairs.map((pair) => `filter ${pair.map(argument).join(' ')}`)),
        await ask(pairs.map((pair) => `compare ${pair.map(argument).join(' ')}`)),
      ];
      pairs.forEach(([pod, filter], i) => {
        const about = `${notation(pod)} / ${notation(filter)}`;
        expect(printed(filterPod(pod, filter)), about).toBe(filtered[i]);
        expect(String(comparePods(pod, filter)), about).toBe(compared[i]);
      });
      const results = pairs.flatMap(([pod, filter]) => filterPod(pod, filter) ?? []);
      expect(results.length).toBeGreaterThan(1500);
      expect(results.map((pod) => printed(fixatePod(pod)))).toEqual(
        await ask(results.map((pod) => `fixate ${argument(pod)}`)),
      );
    });

    test('every name and key in the type tables matches', async () => {
      const rows = (await ask(['types']))
        .map((line) => line.split('\t'))
        .map(([owner, path, id, type]) => ({
          owner,
          path,
          name: path.split(':').at(-1),
          id: +id,
          type: +type,
        }));
      const under = (prefix) =>
        rows.filter(({ path, name }) => path === `${prefix}:${name}` && name !== 'Invalid');
      const prefixes = {
        aacStreamFormat: 'AudioAACStreamFormat',
        amrBandMode: 'AudioAMRBandMode',
        audioFormat: 'AudioFormat',
        availability: 'ParamAvailability',
        bitOrder: 'ParamBitorder',
        bluetoothCodec: 'BluetoothAudioCodec',
        channelPosition: 'AudioChannel',
        colorMatrix: 'VideoColorMatrix',
        colorPrimaries: 'VideoColorPrimaries',
        colorRange: 'VideoColorRange',
        controlType: 'Control',
        direction: 'Direction',
        dtsExtension: 'AudioDTSExtType',
        iec958Codec: 'AudioIEC958Codec',
        interlaceMode: 'VideoInterlaceMode',
        ioType: 'IO',
        mediaSubtype: 'MediaSubtype',
        mediaType: 'MediaType',
        mp3ChannelMode: 'AudioMP3ChannelMode',
        param: 'ParamId',
        portConfigMode: 'ParamPortConfigMode',
        transferFunction: 'VideoTransferFunction',
        videoFormat: 'VideoFormat',
        volumeRampScale: 'AudioVolumeRampScale',
        wmaProfile: 'AudioWMAProfile',
      };
      const startingWith = (prefix) =>
        rows.filter(({ path, name }) => path.startsWith(prefix) && name !== 'Invalid');
      const tables = {
        ...Object.fromEntries(
          Object.entries(prefixes).map(([name, prefix]) => [name, under(`Spa:Enum:${prefix}`)]),
        ),
        dataType: startingWith('Spa:Enum:Data:'),
        metaType: startingWith('Spa:Pointer:Meta:'),
        nodeCommand: under('Spa:Pod:Object:Command:Node').filter(({ name }) => /^[A-Z]/.test(name)),
      };
      for (const [table, entries] of Object.entries(tables)) {
        // We name little-endian formats plainly, and directions in lower case.
        const ours = (name) =>
          table === 'audioFormat'
            ? name.replace(/LE$/, '').replace(/OE$/, 'BE')
            : table === 'direction'
              ? name.toLowerCase()
              : name;
        const { names, toId } = spaEnums[table];
        const listed = names.filter((name) => !(table === 'mediaSubtype' && name === 'h265'));
        expect
          .soft(Object.fromEntries(listed.map((name) => [name, toId(name)])), table)
          .toEqual(Object.fromEntries(entries.map(({ name, id }) => [ours(name), id])));
      }
      for (const [name, id] of Object.entries(TYPE_IDS))
        expect.soft(rows.find((row) => row.owner === '' && row.name === name).id, name).toBe(id);
      for (const type of new Set(Object.values(PARAMS))) {
        const object = rows.find(({ owner, id }) => owner === '' && id === type.typeId);
        expect(object.name).toBe(type.name);
        const keys = new Map(type.keys.flatMap(Object.entries).map(([name, [key]]) => [key, name]));
        for (const { name, id } of rows.filter(
          ({ owner, name }) => owner === object.path && !['', 'unknown'].includes(name),
        )) {
          expect
            .soft(
              keys.get(id)?.replace(/^h264(.)/, (_, first) => first.toLowerCase()),
              `${type.name} ${id}`,
            )
            .toBe(name);
        }
      }
    });

    test('the constants that the type tables leave out match too', () => {
      const keyOf = (param, name) => Object.assign({}, ...PARAMS[param].keys)[name][0];
      const members = (table, prefix) =>
        table.names.map((name) => [
          prefix + name.replace(/[A-Z]/g, '_$&').toUpperCase(),
          table.toId(name),
        ]);
      const constants = [
        ['SPA_MEDIA_SUBTYPE_h265', spaEnums.mediaSubtype.toId('h265')],
        ['SPA_PARAM_META_features', keyOf('Meta', 'features')],
        ['SPA_FORMAT_VIDEO_H265_streamFormat', keyOf('Format', 'h265StreamFormat')],
        ['SPA_FORMAT_VIDEO_H265_alignment', keyOf('Format', 'h265Alignment')],
        ...CHOICE_KINDS.map((kind, id) => [`SPA_CHOICE_${kind}`, id]),
        ...members(spaEnums.h264StreamFormat, 'SPA_H264_STREAM_FORMAT_'),
        ...members(spaEnums.h265StreamFormat, 'SPA_H265_STREAM_FORMAT_'),
        ...members(spaEnums.h26xAlignment, 'SPA_H264_ALIGNMENT_'),
        ...members(spaEnums.h26xAlignment, 'SPA_H265_ALIGNMENT_'),
        ...members(spaEnums.propertyFlag, 'SPA_POD_PROP_FLAG_').map(([name, id]) => [
          name.replace('READ_', 'READ'),
          id,
        ]),
      ];
      const includes = ['param/video/format', 'param/video/h265', 'param/buffers', 'pod/pod'].map(
        (name) => `#include <spa/${name}.h>`,
      );
      const asserts = constants.map(([name, id]) => `_Static_assert(${name} == ${id}, "${name}");`);
      writeFileSync(
        join(folder, 'constants.c'),
        [...includes, ...asserts, 'int main() {}'].join('\n'),
      );
      expect(() =>
        release.compile(join(folder, 'constants.c'), join(folder, 'constants')),
      ).not.toThrow();
    });
  },
  releases.slice(-1),
);
