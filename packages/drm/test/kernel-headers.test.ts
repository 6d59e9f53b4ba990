import { drmHeaders, releases } from '@pipewire-ts/testing';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  formatDeviceId,
  formatOfFourcc,
  fourccName,
  fourccOf,
  makeDeviceId,
  MODIFIER_INVALID,
  MODIFIER_LINEAR,
  modifierName,
} from '../src/index.js';
import { VIDEO_FORMATS } from '@pipewire-ts/spa-pod/internal';

const newest = releases.at(-1);
const libdrm = join(drmHeaders.root, 'usr/include/libdrm');
const fourccHeader = () => readFileSync(join(libdrm, 'drm_fourcc.h'), 'utf8');
const formats = Object.keys(VIDEO_FORMATS);
const HEADERS =
  'stdio.h stddef.h sys/sysmacros.h drm.h drm_fourcc.h linux/dma-buf.h linux/dma-heap.h linux/udmabuf.h linux/magic.h';

/** The values of C++ expressions. `libraries` are those of the newest release. */
function evaluate(expressions, prelude = '', libraries = []) {
  const folder = mkdtempSync(join(tmpdir(), 'pwts-drm-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const program = join(folder, 'print');
  const input = [
    ...HEADERS.split(' ').map((name) => `#include <${name}>`),
    prelude,
    'int main() {',
    ...expressions.map((value) => `printf("%llu\\n", (unsigned long long)(${value}));`),
    '}',
  ].join('\n');
  const includes = [
    '-isystem',
    libdrm,
    '-I',
    join(import.meta.dirname, '../../native-core/native'),
  ];
  const linked = libraries.map((name) => join(newest.libraries, name));
  const flags = ['-std=c++20', '-o', program, '-Wl,--allow-shlib-undefined,--as-needed'];
  execFileSync('c++', [...flags, ...includes, '-xc++', '-', '-xnone', ...linked], { input });
  return String(execFileSync(...newest.command(program, [])))
    .trim()
    .split('\n')
    .map(BigInt);
}

describe.skipIf(!drmHeaders.prepared || !newest.prepared)("the kernel's headers", () => {
  test("have the addon's requests, constants and layouts", () => {
    const requests = {
      kVersion: 'DRM_IOCTL_VERSION',
      kGemClose: 'DRM_IOCTL_GEM_CLOSE',
      kGetCapability: 'DRM_IOCTL_GET_CAP',
      kPrimeToFd: 'DRM_IOCTL_PRIME_HANDLE_TO_FD',
      kPrimeFromFd: 'DRM_IOCTL_PRIME_FD_TO_HANDLE',
      kCreateDumb: 'DRM_IOCTL_MODE_CREATE_DUMB',
      kSyncobjCreate: 'DRM_IOCTL_SYNCOBJ_CREATE',
      kSyncobjDestroy: 'DRM_IOCTL_SYNCOBJ_DESTROY',
      kSyncobjTransfer: 'DRM_IOCTL_SYNCOBJ_TRANSFER',
      kSyncobjQuery: 'DRM_IOCTL_SYNCOBJ_QUERY',
      kSyncobjSignal: 'DRM_IOCTL_SYNCOBJ_TIMELINE_SIGNAL',
      kSyncobjToFd: 'DRM_IOCTL_SYNCOBJ_HANDLE_TO_FD',
      kSyncobjFromFd: 'DRM_IOCTL_SYNCOBJ_FD_TO_HANDLE',
      kSyncobjWait: 'DRM_IOCTL_SYNCOBJ_TIMELINE_WAIT',
      kSyncobjEventFd: 'DRM_IOCTL_SYNCOBJ_EVENTFD',
      kDmaBufSync: 'DMA_BUF_IOCTL_SYNC',
      kDmaBufExportSyncFile: 'DMA_BUF_IOCTL_EXPORT_SYNC_FILE',
      kDmaBufImportSyncFile: 'DMA_BUF_IOCTL_IMPORT_SYNC_FILE',
      kUdmabufCreate: 'UDMABUF_CREATE',
      kHeapAllocate: 'DMA_HEAP_IOCTL_ALLOC',
    };
    // The kernel has since appended a field to this struct, and takes either size.
    requests.kSyncobjWait = `_IOC(_IOC_READ | _IOC_WRITE, 'd', _IOC_NR(${requests.kSyncobjWait}), offsetof(drm_syncobj_timeline_wait, deadline_nsec))`;
    const constants = [
      ['kCapabilityTimelines', 'DRM_CAP_SYNCOBJ_TIMELINE'],
      ['kAsSyncFile', 'DRM_SYNCOBJ_HANDLE_TO_FD_FLAGS_EXPORT_SYNC_FILE'],
      ['kAsSyncFile', 'DRM_SYNCOBJ_FD_TO_HANDLE_FLAGS_IMPORT_SYNC_FILE'],
      ['kWaitForSubmit', 'DRM_SYNCOBJ_WAIT_FLAGS_WAIT_FOR_SUBMIT'],
      ['kWaitAvailable', 'DRM_SYNCOBJ_WAIT_FLAGS_WAIT_AVAILABLE'],
      ['kSyncRead', 'DMA_BUF_SYNC_READ'],
      ['kSyncWrite', 'DMA_BUF_SYNC_WRITE'],
      ['kSyncEnd', 'DMA_BUF_SYNC_END'],
      ['kUdmabufCloseOnExec', 'UDMABUF_FLAGS_CLOEXEC'],
      ['kDmaBufMagic', 'DMA_BUF_MAGIC'],
    ];
    const structs = [
      'Version drm_version nameLength=name_len name dateLength=date_len descriptionLength=desc_len',
      'Capability drm_get_cap capability value',
      'HandleOnly drm_gem_close handle',
      'HandleOnly drm_syncobj_destroy handle',
      'Prime drm_prime_handle handle flags fd',
      'CreateDumb drm_mode_create_dumb height width bitsPerPixel=bpp flags handle pitch size',
      'SyncobjCreate drm_syncobj_create handle flags',
      'SyncobjFd drm_syncobj_handle handle flags fd',
      'SyncobjWait drm_syncobj_timeline_wait handles points timeout=timeout_nsec count=count_handles flags',
      'SyncobjPoints drm_syncobj_timeline_array handles points count=count_handles flags',
      'SyncobjTransfer drm_syncobj_transfer source=src_handle target=dst_handle flags',
      'SyncobjTransfer drm_syncobj_transfer sourcePoint=src_point targetPoint=dst_point',
      'SyncobjEventFd drm_syncobj_eventfd handle flags point fd',
      'DmaBufSyncFile dma_buf_export_sync_file flags fd',
      'DmaBufSyncFile dma_buf_import_sync_file flags fd',
      'UdmabufCreate udmabuf_create memfd flags offset size',
      'HeapAllocation dma_heap_allocation_data size=len fd fdFlags=fd_flags heapFlags=heap_flags',
    ];
    const pairs = [
      ...Object.entries(requests).map(([ours, theirs]) => [`${ours}.number`, theirs]),
      ...constants,
      ...structs.flatMap((line) => {
        const [ours, theirs, ...fields] = line.split(' ');
        return fields
          .map((field) => field.split('='))
          .map(([name, theirName = name]) => [
            `offsetof(${ours}, ${name})`,
            `offsetof(${theirs}, ${theirName})`,
          ]);
      }),
    ];
    const values = evaluate(
      pairs.flat(),
      '#include "drm/kernel_abi.h"\nusing namespace pwts::abi;',
    );
    expect(values).toHaveLength(2 * pairs.length);
    expect(pairs.filter((_, index) => values[2 * index] !== values[2 * index + 1])).toEqual([]);
  });

  test('encode a dev_t as we do', () => {
    const numbers = [
      [226, 128],
      [226, 256],
      [0x12345678, 0x9abcdef0],
      [2 ** 32 - 1, 2 ** 32 - 1],
    ];
    const ids = evaluate(numbers.map((pair) => `makedev(${pair})`));
    expect(numbers.map((pair) => makeDeviceId(...pair))).toEqual(ids);
    expect(ids.map(formatDeviceId)).toEqual(numbers.map((pair) => pair.join(':')));
  });

  test('have each of our fourccs, and the bits that the SPA name says', () => {
    const lines = fourccHeader().matchAll(/^#define DRM_FORMAT_\w+\s+(fourcc_code\(.*?\))(.*)/gm);
    const entries = [...lines];
    const fourccs = evaluate(entries.map((entry) => entry[1])).map(Number);
    const ours = formats.map(fourccOf).filter(Boolean);
    expect(fourccs).toEqual(expect.arrayContaining(ours.map((fourcc) => fourcc % 2 ** 31)));
    expect(ours.map(formatOfFourcc)).toEqual(formats.filter(fourccOf));
    expect(fourccs.map(fourccName)).toEqual(
      entries.map((entry) =>
        entry[1]
          .match(/(?<=')[^,](?=')/g)
          .join('')
          .trim(),
      ),
    );

    const derived = entries.flatMap((entry, index) => {
      const [, order, bits] = /\] ([RGBAx:]+) ([\d:]+) ?/.exec(entry[2]) ?? [];
      const word = order?.replaceAll(':', '');
      if (/^(8:8:8:8)$/.test(bits)) return [[[...word].reverse().join(''), fourccs[index]]];
      const suffix = { '2:10:10:10': '_210LE', '10:10:10:2': '_102LE' }[bits];
      return suffix ? [[word + suffix, fourccs[index]]] : [];
    });
    expect(derived).toHaveLength(16);
    expect(derived.map(([format]) => [format, fourccOf(format)])).toEqual(derived);
  });

  test('are read by GStreamer, whose format names SPA took, as by us', () => {
    const theirs = evaluate(
      formats.map((name) => `fourcc("${name}")`),
      `extern "C" int gst_video_format_from_string(const char*);
       extern "C" unsigned gst_video_dma_drm_fourcc_from_format(int);
       unsigned fourcc(const char* name) {
         return gst_video_dma_drm_fourcc_from_format(gst_video_format_from_string(name));
       }`,
      ['libgstvideo-1.0.so.0'],
    );
    const known = formats
      .map((name, index) => [name, fourccName(Number(theirs[index]))])
      .filter((_, index) => theirs[index]);
    expect(known.length).toBeGreaterThan(25);
    expect(known.map(([name]) => [name, fourccOf(name) && fourccName(fourccOf(name))])).toEqual(
      known,
    );
  });

  test('name every fixed modifier as we do', () => {
    const macros = [...fourccHeader().matchAll(/^#define ((?:DRM|I915)_FORMAT_MOD_\w+)\s/gm)]
      .map((match) => match[1])
      .filter((name) => !/_(VENDOR|TYPE|GENERIC|NONE|16BX2)/.test(name));
    expect(macros.length).toBeGreaterThan(30);
    expect(evaluate(macros).map(modifierName)).toEqual(
      macros.map((name) => name.replace('DRM_FORMAT_MOD_', '').replace('I915_FORMAT_MOD', 'INTEL')),
    );
  });

  test('put the fields of modifiers where we read them', () => {
    const amd = (fields) =>
      `AMD_FMT_MOD | ${Object.entries(fields)
        .map((field) => `AMD_FMT_MOD_SET(${field})`)
        .join(' | ')}`;
    const afbc = (flags) =>
      `DRM_FORMAT_MOD_ARM_AFBC(${flags.map((flag) => `AFBC_FORMAT_MOD_${flag}`).join(' | ')})`;
    const gfx9 = {
      TILE_VERSION: 'AMD_FMT_MOD_TILE_VER_GFX9',
      TILE: 'AMD_FMT_MOD_TILE_GFX9_64K_S_X',
    };
    const cases = [
      [
        amd({ ...gfx9, PIPE_XOR_BITS: 1, BANK_XOR_BITS: 2, PACKERS: 3, RB: 4, PIPE: 5 }),
        'AMD_GFX9(64K_S_X,PIPE_XOR_BITS=1,BANK_XOR_BITS=2,PACKERS=3,RB=4,PIPE=5)',
      ],
      [
        amd({
          TILE_VERSION: 'AMD_FMT_MOD_TILE_VER_GFX11',
          TILE: 'AMD_FMT_MOD_TILE_GFX11_256K_R_X',
          DCC: 1,
          DCC_MAX_COMPRESSED_BLOCK: 'AMD_FMT_MOD_DCC_BLOCK_128B',
        }),
        'AMD_GFX11(256K_R_X,DCC,DCC_MAX_COMPRESSED_BLOCK=128B)',
      ],
      [
        amd({ TILE_VERSION: 'AMD_FMT_MOD_TILE_VER_GFX12', TILE: 'AMD_FMT_MOD_TILE_GFX12_64K_2D' }),
        'AMD_GFX12(64K_2D)',
      ],
      ...['RETILE', 'PIPE_ALIGN', 'INDEPENDENT_64B', 'INDEPENDENT_128B', 'CONSTANT_ENCODE'].map(
        (flag) => [amd({ ...gfx9, [`DCC_${flag}`]: 1 }), `AMD_GFX9(64K_S_X,DCC_${flag})`],
      ),
      [
        'DRM_FORMAT_MOD_NVIDIA_BLOCK_LINEAR_2D(3, 1, 2, 0xfe, 5)',
        'NVIDIA_BLOCK_LINEAR_2D(HEIGHT=5,KIND=254,GEN=2,SECTOR=1,COMPRESSION=3)',
      ],
      ...'YTR SPLIT SPARSE CBR TILED SC DB BCH USM'
        .split(' ')
        .map((flag) => [afbc(['BLOCK_SIZE_32x8', flag]), `ARM_AFBC(32x8,${flag})`]),
      ['DRM_FORMAT_MOD_BROADCOM_SAND128_COL_HEIGHT(96)', 'BROADCOM_SAND128(COL_HEIGHT=96)'],
      ['DRM_FORMAT_MOD_AMLOGIC_FBC(2, 1)', 'AMLOGIC_0x102'],
      ['-1', '0xffffffffffffffff'],
    ];
    const [linear, none, ...values] = evaluate([
      'DRM_FORMAT_MOD_LINEAR',
      'DRM_FORMAT_MOD_INVALID',
      ...cases.map(([code]) => code),
    ]);
    expect([MODIFIER_LINEAR, MODIFIER_INVALID]).toEqual([linear, none]);
    expect(values.map(modifierName)).toEqual(cases.map(([, name]) => name));
  });
});
