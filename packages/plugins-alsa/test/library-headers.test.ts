import { alsaHeaders } from '@pipewire-ts/testing';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ALSA_POSITIONS, PHASE_INVERSE } from '../src/channel-maps.js';

// Two types are alike if a call passes them alike: an enum is an int, and any struct is void.
const PRELUDE = `
#include <alsa/asoundlib.h>
#include <type_traits>
#include "alsa/library_abi.h"
using namespace pwts::alsa;
template <class T> struct Shape {
  using Type = std::conditional_t<std::is_class_v<T>, void,
    std::conditional_t<std::is_enum_v<T> && sizeof(std::conditional_t<std::is_enum_v<T>, T, int>) == 4, int, T>>;
};
template <class T> using Of = typename Shape<T>::Type;
template <class T> struct Shape<const T> { using Type = const Of<T>; };
template <class T> struct Shape<T*> { using Type = Of<T>*; };
template <class R, class... A> struct Shape<R(A...)> { using Type = Of<R>(Of<A>...); };
#define X(Result, name, ...) \\
  static_assert(std::is_same_v<Of<Result(__VA_ARGS__)>, Of<decltype(snd_##name)>>, "snd_" #name);
`;

function complaints(code) {
  const includes = [
    ...['-isystem', join(alsaHeaders.root, 'usr/include')],
    ...['-I', join(import.meta.dirname, '../../native-core/native')],
  ];
  const { stderr } = spawnSync('c++', ['-std=c++20', '-fsyntax-only', ...includes, '-xc++', '-'], {
    input: PRELUDE + code,
    encoding: 'utf8',
  });
  return stderr.match(/(?<=error: ).*/g) ?? [];
}

describe.skipIf(!alsaHeaders.prepared)("libasound's headers", () => {
  test("have the addon's prototypes, and not a wrong one", () => {
    expect(complaints('PWTS_ALSA_FUNCTIONS(X) X(int, pcm_avail, void*)')).toEqual([
      expect.stringContaining('snd_pcm_avail'),
    ]);
  });

  test('have its constants and layouts', () => {
    const pairs = [
      ['kPcmNonblock', 'SND_PCM_NONBLOCK'],
      ['kControlNonblock', 'SND_CTL_NONBLOCK'],
      ['kSequencerNonblock', 'SND_SEQ_NONBLOCK'],
      ['kPlayback', 'SND_PCM_STREAM_PLAYBACK'],
      ['kCapture', 'SND_PCM_STREAM_CAPTURE'],
      ['kInterleaved', 'SND_PCM_ACCESS_RW_INTERLEAVED'],
      ['kLastMixerChannel', 'SND_MIXER_SCHN_LAST'],
      ['kSequencerDuplex', 'SND_SEQ_OPEN_DUPLEX'],
      ['kQueueDirect', 'SND_SEQ_QUEUE_DIRECT'],
      ['kEventNone', 'SND_SEQ_EVENT_NONE'],
      ['kPortRead', 'SND_SEQ_PORT_CAP_READ'],
      ['kPortWrite', 'SND_SEQ_PORT_CAP_WRITE'],
      ['kPortSubscribeRead', 'SND_SEQ_PORT_CAP_SUBS_READ'],
      ['kPortSubscribeWrite', 'SND_SEQ_PORT_CAP_SUBS_WRITE'],
      ['kPortNoExport', 'SND_SEQ_PORT_CAP_NO_EXPORT'],
      ['kPortTypeMidi', 'SND_SEQ_PORT_TYPE_MIDI_GENERIC'],
      ['kMapVariable', 'SND_CHMAP_TYPE_VAR'],
      ['kMapPaired', 'SND_CHMAP_TYPE_PAIRED'],
      ['sizeof(ChannelMap)', 'offsetof(snd_pcm_chmap_t, pos)'],
      ['offsetof(ChannelMapQuery, map)', 'offsetof(snd_pcm_chmap_query_t, map)'],
      [PHASE_INVERSE, 'SND_CHMAP_PHASE_INVERSE'],
      [ALSA_POSITIONS.length - 1, 'SND_CHMAP_LAST'],
      ...ALSA_POSITIONS.map((name, number) => [
        number,
        `SND_CHMAP_${name.replace('UNK', 'UNKNOWN')}`,
      ]),
      ['sizeof(Event)', 'sizeof(snd_seq_event_t)'],
      ...'type flags tag queue time source.client source.port dest.client dest.port data'
        .split(' ')
        .map((field) => [`offsetof(Event, ${field})`, `offsetof(snd_seq_event_t, ${field})`]),
    ];
    const checks = pairs.map(([ours, theirs]) => `static_assert(${ours} == ${theirs}, "${ours}");`);
    expect(complaints(checks.join('\n'))).toEqual([]);
  });
});
