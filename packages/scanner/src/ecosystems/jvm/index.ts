import { at } from '../../files/data.ts';
import type { Ecosystem } from '../ecosystem.ts';
import { JVM_CONVENTIONS } from './conventions.ts';
import { FRAMEWORKS } from './frameworks.ts';
import { jvmPrograms } from './programs.ts';
import { placeholderSettings } from './properties.ts';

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
  typedSettings: (repo, { framework, sources }, startUp) =>
    placeholderSettings(repo, framework.id === 'spring-boot' ? sources() : startUp),
  conventions: JVM_CONVENTIONS,
};
