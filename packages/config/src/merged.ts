import type { ConfigFile, ServiceEntry } from './config-file.ts';

type WithoutNull<T> = { [Key in keyof T]: NonNullable<T[Key]> };
type Scalars = Record<string, string | number | boolean>;
export type MergedService = WithoutNull<Omit<NonNullable<ServiceEntry>, 'env'>> & { env?: Scalars };
export type MergedConfig = WithoutNull<Omit<ConfigFile, 'env' | 'services'>> & {
  env?: Scalars;
  services?: Record<string, MergedService>;
};
