// The build replaces this module with ajv's generated code, so that no command spends time on compiling the schema.
import { Ajv } from 'ajv';
import schema from '../../../schemas/portdaddyrc.schema.json' with { type: 'json' };
import options from './schema-options.json' with { type: 'json' };

export const validate = new Ajv(options).compile(schema);
