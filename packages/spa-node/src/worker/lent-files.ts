// File descriptors on their way between a plugin's worker and its host.
import { closeFd, duplicateFd } from '@pipewire-ts/native-core/internal';
import type { BufferLayout } from '../video/buffer-layout.js';

/**
 * Gives a function that copies an object and duplicates its `fd`. Each fd is duplicated only once.
 */
export function duplicator(): <File extends { fd: number }>(file: File) => File {
  const duplicates = new Map<number, number>();
  return (file) => {
    if (!duplicates.has(file.fd)) duplicates.set(file.fd, duplicateFd(file.fd));
    return { ...file, fd: duplicates.get(file.fd)! };
  };
}

export function duplicateLayouts(layouts: readonly BufferLayout[]): BufferLayout[] {
  const duplicate = duplicator();
  return layouts.map(({ area, metas, blocks }) => ({
    area: duplicate(area),
    metas,
    blocks: blocks.map(duplicate),
  }));
}

export function closeFiles(files: readonly { fd: number }[]): void {
  for (const fd of new Set(files.map((file) => file.fd))) closeFd(fd);
}

export const filesOf = (layouts: readonly BufferLayout[]): { fd: number }[] =>
  layouts.flatMap(({ area, blocks }) => [area, ...blocks]);
