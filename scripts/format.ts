import { format } from './checks.ts';
import { ensureDebianPackages } from './setup/debian.ts';

ensureDebianPackages(['clang-format']);
format();
