export type { ContactChange, LinkModel, Period, ProviderPart } from './workload.js';
