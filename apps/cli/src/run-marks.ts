// What the module hooks, which have threads of their own, share with the command.

/** Carries the path of each file of a plugin as it is imported. */
export const IMPORTS_CHANNEL = 'pwts-imports';

/** The query parameter that tells one version of a plugin from the next. */
export const VERSION_PARAMETER = 'version';
