import { isVariableName } from '@port-daddy/system';
import { reachable } from '../files/data.ts';
import type { Program } from '../model/program.ts';
import type { Server } from './server.ts';

export type Member = Program | Server;

/** Writes a reference. Names are chosen last, once all members are known. */
export type Refer = (member: Member, what: 'URL' | 'PORT') => string;
/** The value of a variable, given the way to write references. */
export type Wire = (refer: Refer) => string;

/** What connecting a stack may settle otherwise than a program's own files do. */
export type Decided = Pick<Program, 'port' | 'usualPorts' | 'env' | 'envFiles' | 'outputs' | 'extra' | 'notes'>;

interface Reason {
  needed: Member;
  file: string;
  why: string;
  kept: boolean;
}

export function isServer(member: Member): member is Server {
  return 'containers' in member;
}

/** Who needs whom, and through which variables. It never holds a cycle. */
export class Stack {
  private readonly needs = new Map<Member, Set<Member>>();
  private readonly wires = new Map<Program, Map<string, { to: Member; value: Wire }>>();
  private readonly reasons = new Map<Program, Reason[]>();
  private readonly decisions = new Map<Program, Program>();

  decided(program: Program): Decided {
    return this.decisions.get(program) ?? program;
  }

  /** The program itself stays as it is, since needs and wires know it by its identity. */
  decide(program: Program, changes: Partial<Decided>): void {
    this.decisions.set(program, { ...program, ...this.decided(program), ...changes });
  }

  note(program: Program, note: string): void {
    this.decide(program, { notes: [...this.decided(program).notes, note] });
  }

  /** Gives it a value that refers to no member, unless it has one. */
  set(program: Program, variable: string, value: string): void {
    this.decide(program, { env: { [variable]: value, ...this.decided(program).env } });
  }

  /** Has it start only when it is asked for or needed. The first reason stands. */
  leaveOff(program: Program, why: string | undefined): void {
    this.decide(program, { extra: this.decided(program).extra ?? why });
  }

  /** Why a member starts only when it is asked for or needed. */
  whyExtra(member: Member): string | undefined {
    return isServer(member) ? member.extra : this.decided(member).extra;
  }

  reasonsOf(program: Program): Reason[] {
    return this.reasons.get(program) ?? [];
  }

  firstReasonFor(member: Member): Reason | undefined {
    return [...this.reasons.values()].flat().find(({ needed }) => needed === member);
  }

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

  drop(program: Program, needed: Member): void {
    this.needs.get(program)?.delete(needed);
    this.reasons.set(
      program,
      this.reasonsOf(program).filter((reason) => reason.needed !== needed),
    );
  }

  /** Of needs that would form a cycle the last one is dropped, so the surest go in first. */
  need(program: Program, needed: Member, file: string, why: string): void {
    const own = this.needs.get(program) ?? new Set();
    if (needed === program || own.has(needed)) return;
    const kept = !reachable([needed], (member) => this.needs.get(member) ?? []).includes(program);
    if (kept) this.needs.set(program, own.add(needed));
    this.reasons.set(program, [...this.reasonsOf(program), { needed, file, why, kept }]);
  }

  wire(program: Program, variable: string | undefined, to: Member, value: Wire): void {
    const own = this.wires.get(program) ?? new Map();
    if (!variable || !isVariableName(variable) || own.has(variable) || variable in this.decided(program).env) return;
    if (variable === 'PORT' && isServer(to)) return;
    this.wires.set(program, own.set(variable, { to, value }));
  }
}
