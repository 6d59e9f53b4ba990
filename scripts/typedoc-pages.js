// A TypeDoc plugin that names each page by its heading, and each module as users import it.
import { Converter } from 'typedoc';

export function load(app) {
  app.converter.on(Converter.EVENT_CREATE_DOCUMENT, (_, page) => {
    const [first] = page.content;
    page.name = /^# (.*)/.exec(first.text)[1];
  });
  app.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
    for (const module of project.children)
      module.name = `@pipewire-ts/${module.name.split('/')[0]}`;
  });
}
