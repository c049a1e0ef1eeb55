import { compareText } from '@port-daddy/system';
import { captures, reachable, unique } from '../../files/data.ts';
import type { Repository } from '../../files/repository.ts';
import { guideFor } from '../../source/instructions.ts';
import type { Build } from './builds.ts';
import type { ConfigDocument } from './documents.ts';
import { inForce } from './documents.ts';
import { hasEmbeddedDriver } from './drivers.ts';
import type { Lookup } from './placeholders.ts';
import { exampleLookup, GAP, resolved } from './placeholders.ts';
import { configured, pomOf } from './pom.ts';

export interface Profiles {
  active: string[];
  /** Present when the application would not choose these by itself. */
  chosen?: string;
}

const FOR_DEVELOPMENT = /^(local(host|dev)?|dev(elop(ment)?)?)$/;
const FOR_ELSEWHERE = /^(prod|prd|stag|docker|container|compose|cloud|aws|azure|gcp|heroku|render|railway|k8s|kube)/;
const FOR_TESTS = /test|^(ci|qa|uat|e2e|it)$|example|sample|template/;
const IN_A_COMMAND = /(?:spring-boot\.run\.profiles|spring[._]profiles[._]active)[ =:"']+([\w,-]+)/gi;
const DATABASE = /^spring\.(datasource\.(hikari\.jdbc-)?url|r2dbc\.url|(data\.)?mongodb\.(uri|host))$/;

const namesIn = (value = '') => value.replaceAll(GAP, '').match(/[\w-]+/g) ?? [];

/** The profiles under which a Spring Boot application is meant to run on a developer's machine. */
export function profilesOf(repo: Repository, build: Build, documents: readonly ConfigDocument[]): Profiles {
  const example = exampleLookup(repo, build.dir);
  const base = inForce(documents, []);
  const listed = (key: string) => namesIn(resolved(base.get(key)?.value ?? '', example).value);
  const withImplied = (names: string[]) =>
    reachable([...listed('spring.profiles.include'), ...names], (name) => listed(`spring.profiles.group.${name}`));
  const pom = build.tool === 'maven' ? pomOf(repo, build.file) : undefined;
  const declared =
    [
      namesIn(example('SPRING_PROFILES_ACTIVE')),
      namesIn(pom && configured(pom, 'spring-boot-maven-plugin', 'profiles', 'profile').join()),
      listed('spring.profiles.active'),
      listed('spring.profiles.default'),
    ].find((names) => names.length > 0) ?? [];
  const choose = (names: string[]): Profiles => ({ active: withImplied(names), chosen: names.join() });

  const known = unique(documents.map(({ condition }) => condition)).filter((name) => /^[\w-]+$/.test(name));
  const told = captures(guideFor(repo, build.dir), IN_A_COMMAND)
    .map(namesIn)
    .find((names) => names.some((name) => FOR_DEVELOPMENT.test(name)));
  // A profile that only switches beans has no file.
  const local =
    told ??
    known
      .filter((name) => FOR_DEVELOPMENT.test(name))
      .sort(compareText)
      .slice(-1);
  if (declared.length > 0) {
    const kept = declared.filter((name) => !FOR_ELSEWHERE.test(name));
    const isReplaced = kept.length < declared.length && local.length > 0;
    return isReplaced ? choose(unique([...kept, ...local])) : { active: withImplied(declared) };
  }

  const hasDatabase = (names: string[]) =>
    [...inForce(documents, withImplied(names)).keys()].some((key) => DATABASE.test(key));
  const lookup: Lookup = (name) => example(name) ?? base.get(name)?.value;
  const hasGaps = [...base.values()].some(({ value }) => resolved(value, lookup).missing.length > 0);
  if (local.length > 0 && (told || hasGaps || !hasDatabase(['default']))) return choose(local);
  const canDoWithout = hasDatabase(['default']) || hasEmbeddedDriver(build.dependencies);
  const other = known.find((name) => !FOR_TESTS.test(name) && !/^(prod|prd|stag)/.test(name) && hasDatabase([name]));
  if (other && !canDoWithout) return choose([other]);
  return base.has('spring.profiles.active') ? choose(['default']) : { active: withImplied(['default']) };
}
