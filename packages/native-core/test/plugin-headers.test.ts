import { audioPlugins } from '@pipewire-ts/testing';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';

// Two types are alike if a call passes them alike: an enum is an int, and any pointer is a pointer,
// but one to a function keeps its signature.
const PRELUDE = `
#include <ladspa.h>
#include <lilv/lilv.h>
${['atom', 'log', 'options', 'state', 'worker'].map((name) => `#include <lv2/${name}/${name}.h>`).join('\n')}
#include <type_traits>
#include "filter/ladspa/abi.h"
#include "filter/lv2/abi.h"
using namespace pwts::ladspa;
using namespace pwts::lv2;
template <class T> struct Shape { using Type = std::conditional_t<std::is_enum_v<T> && sizeof(T) == 4, int, T>; };
template <class T> using Of = typename Shape<std::remove_cv_t<T>>::Type;
template <> struct Shape<void> { using Type = void; };
template <class T> struct Shape<T*> { using Type = void*; };
template <class R, class... A> struct Shape<R (*)(A...)> { using Type = Of<R> (*)(Of<A>...); };
#define ALIKE(a, b) std::is_same_v<Of<a>, Of<b>>
#define X(Result, name, ...) \\
  static_assert(std::is_same_v<Of<Result (*)(__VA_ARGS__)>, Of<decltype(&lilv_##name)>>, "lilv_" #name);
#define FIELD(A, a, B, b) \\
  static_assert(offsetof(A, a) == offsetof(B, b) && ALIKE(decltype(A::a), decltype(B::b)), #A "::" #a);
`;

const STRUCTS = {
  'Range LADSPA_PortRangeHint': 'hints:HintDescriptor min:LowerBound max:UpperBound',
  'Plugin LADSPA_Descriptor': `label:Label portCount:PortCount portKinds:PortDescriptors
    portNames:PortNames portRanges:PortRangeHints instantiate connect:connect_port activate run
    deactivate cleanup`,
  'Feature LV2_Feature': 'uri:URI data',
  'Descriptor LV2_Descriptor':
    'connect:connect_port activate run deactivate extension:extension_data',
  'Made LilvInstance': 'descriptor:lv2_descriptor handle:lv2_handle',
  'Map LV2_URID_Map': 'host:handle call:map',
  'Unmap LV2_URID_Unmap': 'host:handle call:unmap',
  'Schedule LV2_Worker_Schedule': 'host:handle call:schedule_work',
  'FreePath LV2_State_Free_Path': 'host:handle call:free_path',
  'MapPath LV2_State_Map_Path': 'host:handle toAbstract:abstract_path toAbsolute:absolute_path',
  'Log LV2_Log_Log': 'host:handle print:printf printList:vprintf',
  'Option LV2_Options_Option': 'context subject key size type value',
  'WorkerInterface LV2_Worker_Interface': 'work takeResponse:work_response endRun:end_run',
  'StateInterface LV2_State_Interface': 'restore',
};

const CONSTANTS = [
  ...['kOutput == LADSPA_PORT_OUTPUT', 'kControl == LADSPA_PORT_CONTROL'],
  'kHardRealtime == LADSPA_PROPERTY_HARD_RT_CAPABLE',
  ...`kHasMin:BOUNDED_BELOW kHasMax:BOUNDED_ABOVE kToggled:TOGGLED kTimesRate:SAMPLE_RATE
    kLogarithmic:LOGARITHMIC kInteger:INTEGER kDefaultBits:DEFAULT_MASK`
    .split(/\s+/)
    .map((pair) => pair.replace(':', ' == LADSPA_HINT_')),
  ...'kMin:MINIMUM kLow:LOW kMiddle:MIDDLE kHigh:HIGH kMax:MAXIMUM kZero:0 kOne:1 kHundred:100 kConcertA:440'
    .split(' ')
    .map((pair) => pair.replace(':', ' << kDefaultShift == LADSPA_HINT_DEFAULT_')),
  'kSuccess == LV2_WORKER_SUCCESS && kSuccess == LV2_STATE_SUCCESS',
  'kWorkerNoSpace == LV2_WORKER_ERR_NO_SPACE',
  'kStateNoProperty == LV2_STATE_ERR_NO_PROPERTY',
  'kPlainAndPortable == (LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE)',
  'sizeof(Sequence) == sizeof(LV2_Atom_Sequence)',
  'offsetof(Sequence, type) == offsetof(LV2_Atom, type)',
];

test.skipIf(!audioPlugins.prepared)(
  "the headers of LADSPA, LV2 and liblilv have the addon's declarations, and not a wrong one",
  () => {
    const layouts = Object.entries(STRUCTS).flatMap(([names, fields]) => {
      const [ours, theirs] = names.split(' ');
      return [
        `static_assert(sizeof(${ours}) == sizeof(${theirs}), "${ours}");`,
        ...fields.split(/\s+/).map((field) => {
          const [our, their = our] = field.split(':');
          return `FIELD(${ours}, ${our}, ${theirs}, ${their})`;
        }),
      ];
    });
    const checks = [
      'PWTS_LILV_FUNCTIONS(X) X(int, world_free, void*)',
      ...layouts,
      ...CONSTANTS.map((check) => `static_assert(${check}, "${check}");`),
    ];
    const includes = ['usr/include', 'usr/include/lilv-0']
      .flatMap((folder) => ['-isystem', join(audioPlugins.root, folder)])
      .concat('-I', join(import.meta.dirname, '../native'));
    const { stderr } = spawnSync(
      'c++',
      ['-std=c++20', '-fsyntax-only', ...includes, '-xc++', '-'],
      { input: PRELUDE + checks.join('\n'), encoding: 'utf8' },
    );
    expect(stderr.match(/(?<=error: ).*/g)).toEqual([expect.stringContaining('lilv_world_free')]);
  },
);
