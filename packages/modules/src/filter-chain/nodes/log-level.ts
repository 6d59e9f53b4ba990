/** Whether `PIPEWIRE_DEBUG` has a general level of 3 or more, at which stock prints for a node. */
export const logsInfo = (): boolean => /(^|,)[3-5IDT](,|$)/.test(process.env.PIPEWIRE_DEBUG ?? '');
