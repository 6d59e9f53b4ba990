import { NO_ID } from '@pipewire-ts/protocol';

export const PERMISSION = {
  read: 0o400,
  write: 0o200,
  execute: 0o100,
  metadata: 0o010,
  link: 0o020,
};
export const READ_EXECUTE = PERMISSION.read | PERMISSION.execute;
/** All but `link`, which lifts others' limits and so has to be given on purpose. */
export const ALL_PERMISSIONS = READ_EXECUTE | PERMISSION.write | PERMISSION.metadata;

/** What one client may do with each global. The entry for `NO_ID` is the default. */
export class PermissionTable extends Map<number, number> {
  constructor(fallback: number) {
    super([[NO_ID, fallback]]);
  }

  of(id: number): number {
    return this.get(id) ?? this.get(NO_ID)!;
  }
}
