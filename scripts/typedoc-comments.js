// A TypeDoc plugin that fails the build on a missing comment. TypeDoc's check, `notDocumented`, skips
// options within parameters, and types that users can reach but not import.
import { Converter } from 'typedoc';
import { findUndocumented } from './undocumented.js';

export function load(app) {
  app.converter.on(Converter.EVENT_BEGIN, ({ programs }) => {
    for (const finding of findUndocumented(programs[0]))
      app.logger.validationWarning(`${finding} has no doc comment.`);
  });
}
