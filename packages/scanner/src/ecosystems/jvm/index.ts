import { at } from '../../files/data.ts';
import type { Ecosystem } from '../ecosystem.ts';
import { toolsByFolder } from '../set-up.ts';
import { JVM_CONVENTIONS } from './conventions.ts';
import { FRAMEWORKS } from './frameworks.ts';
import { jvmPrograms } from './programs.ts';
import { placeholderSettings, variablesOf } from './properties.ts';
import { reactorBuilds } from './reactor.ts';
import { jvmTools } from './tools.ts';

export const jvm: Ecosystem = {
  title: 'Java and Kotlin',
  frameworks: FRAMEWORKS,
  manifests: ['pom\\.xml', 'build\\.gradle(\\.kts)?'],
  programs: jvmPrograms,
  names: [
    { rank: 50, read: (repo) => at(repo.xml('pom.xml'), 'project', 'artifactId') },
    {
      rank: 60,
      read: (repo) =>
        repo
          .text(repo.first('.', 'settings.gradle.kts', 'settings.gradle'))
          .match(/rootProject\.name\s*=\s*["']([^"']+)/)?.[1],
    },
  ],
  typedSettings: (repo, program, startUp) => [
    ...placeholderSettings(repo, program.framework.id === 'spring-boot' ? program.sources() : startUp),
    ...variablesOf(repo, program),
  ],
  builds: reactorBuilds,
  tools: toolsByFolder(jvmTools),
  conventions: JVM_CONVENTIONS,
};
