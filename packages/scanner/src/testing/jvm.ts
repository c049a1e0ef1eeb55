const element = (tag: string, inside: string) => `<${tag}>${inside}</${tag}>`;

/** A dependency or a plugin, from `name` or `name:version`. */
export function artifact(tag: string, written: string, more = '') {
  const [name, version] = written.split(':');
  return element(tag, element('artifactId', name) + (version ? element('version', version) : '') + more);
}

export const properties = (values: Record<string, string>) =>
  element(
    'properties',
    Object.entries(values)
      .map(([name, value]) => element(name, value))
      .join(''),
  );

export const plugins = (...list: string[]) => element('build', element('plugins', list.join('')));

export function pom(name: string, dependencies = '', more = '', parent = 'spring-boot-starter-parent:3.4.1') {
  const used = (dependencies.match(/\S+/g) ?? []).map((each) => artifact('dependency', each)).join('');
  return artifact('project', name, artifact('parent', parent) + element('dependencies', used) + more);
}

/** A Spring Boot application in `api`. `resources` are files of src/main/resources. */
export const springApp = (dependencies: string, resources = {}, more = '', boot = '3.4.1') => ({
  'api/pom.xml': pom('api', `spring-boot-starter-web ${dependencies}`, more, `spring-boot-starter-parent:${boot}`),
  'api/src/main/java/shop/App.java': '@SpringBootApplication class App {}',
  ...Object.fromEntries(Object.entries(resources).map(([name, text]) => [`api/src/main/resources/${name}`, text])),
});
