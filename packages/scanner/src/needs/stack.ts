import { isVariableName } from '@port-daddy/system';
import { reachable } from '../files/data.ts';
import type { Program } from '../model.ts';
import type { Server } from './servers.ts';

export type Member = Program | Server;

/** The value of a variable, given the way to write references. Names are chosen last, once all members are known. */
export type Wire = (refer: (member: Member, what: 'URL' | 'PORT') => string) => string;

export function isServer(member: Member): member is Server {
  return 'containers' in member;
}

/** Who needs whom, and through which variables. It never holds a cycle. */
export class Stack {
  private readonly needs = new Map<Member, Set<Member>>();
  private readonly wires = new Map<Program, Map<string, { to: Member; value: Wire }>>();
  readonly reasons: { program: Program; needed: Member; file: string; why: string; kept: boolean }[] = [];

  needsOf(member: Member): Member[] {
    return [...(this.needs.get(member) ?? [])];
  }

  wiresOf(program: Program): [variable: string, wire: { to: Member; value: Wire }][] {
    return [...(this.wires.get(program) ?? [])];
  }

  /** The variables that tell a program the port of a member, alone or within an address. */
  variablesFor(program: Program, to: Member): string[] {
    return this.wiresOf(program)
      .filter(([, wire]) => wire.to === to && wire.value(() => '\0').includes('\0'))
      .map(([variable]) => variable);
  }

  /** Of needs that would form a cycle the last one is dropped, so the surest go in first. */
  need(program: Program, needed: Member, file: string, why: string): void {
    const own = this.needs.get(program) ?? new Set();
    if (needed === program || own.has(needed)) return;
    const kept = !reachable([needed], (member) => this.needs.get(member) ?? []).includes(program);
    if (kept) this.needs.set(program, own.add(needed));
    this.reasons.push({ program, needed, file, why, kept });
  }

  wire(program: Program, variable: string | undefined, to: Member, value: Wire): void {
    const own = this.wires.get(program) ?? new Map();
    if (!variable || !isVariableName(variable) || own.has(variable) || variable in program.env) return;
    if (variable === 'PORT' && isServer(to)) return;
    this.wires.set(program, own.set(variable, { to, value }));
  }
}
